# memdebug under add_subdirectory() or FetchContent: no tests, samples or install rules.
#
# The runtime is compiled with the parent's toolchain. The tools must run on the build machine
# whatever that toolchain is (cross, musl, -static), so they get a build tree of their own.

include(ProcessorCount)

# CFLAGS may choose the machine, so they stay, less those that instrument code or are for programs.
function(memdebug_filter_flags variable)
  set(flags " ${${variable}} ")
  foreach(unwanted --coverage -ftest-coverage -fcoverage-mapping "-fprofile-[^ ]*"
                   "-finstrument-[^ ]*" -pg -static -static-pie -pie -no-pie)
    string(REGEX REPLACE "( +${unwanted})+ " " " flags "${flags}")
  endforeach()
  set(${variable} "${flags}" PARENT_SCOPE)
endfunction()

function(memdebug_add_runtime)
  # What the parent adds for its own directories is meant for its own code.
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES LINK_LIBRARIES
                   LINK_OPTIONS)
    set_property(DIRECTORY PROPERTY ${property} "")
  endforeach()
  memdebug_filter_flags(CMAKE_C_FLAGS)
  add_compile_options(-std=gnu11 -O2 -w -fno-lto -fno-sanitize=all)
  foreach(setting UNITY_BUILD INTERPROCEDURAL_OPTIMIZATION C_CLANG_TIDY C_CPPCHECK
                  C_INCLUDE_WHAT_YOU_USE)
    set(CMAKE_${setting} "")
  endforeach()
  foreach(config IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
    string(TOUPPER "${config}" config)
    memdebug_filter_flags(CMAKE_C_FLAGS_${config})
    set(CMAKE_${config}_POSTFIX "")
    set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY_${config} "${lib_dir}")
    set(CMAKE_LIBRARY_OUTPUT_DIRECTORY_${config} "${lib_dir}")
  endforeach()
  add_subdirectory(runtime EXCLUDE_FROM_ALL)
  add_dependencies(memdebug::runtime memdebug_static memdebug_shared)
  if(multi_config)
    memdebug_copy_runtime_for_importers()
  endif()
endfunction()

# A project that imports an enabled library may be built in a configuration that this one never is.
function(memdebug_copy_runtime_for_importers)
  set(stamp "${PROJECT_BINARY_DIR}/runtime-copied-$<CONFIG>")
  add_custom_command(
    OUTPUT "${stamp}"
    COMMAND "${CMAKE_COMMAND}" -E copy_directory "${lib_dir}" "${PROJECT_BINARY_DIR}/lib"
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS memdebug_static memdebug_shared
    COMMENT "Copying memdebug's runtime"
    VERBATIM)
  add_custom_target(memdebug_copy DEPENDS "${stamp}")
  add_dependencies(memdebug::runtime memdebug_copy)
endfunction()

function(memdebug_configure_tools tree)
  string(REPLACE " Multi-Config" "" generator "${CMAKE_GENERATOR}")
  set(settings -DBUILD_TESTING=OFF -DMEMDEBUG_BUILD_REWRITER=ON -DMEMDEBUG_BUILD_TCL=OFF)
  get_cmake_property(variables CACHE_VARIABLES)
  list(FILTER variables INCLUDE REGEX "^MEMDEBUG_(BUILD_RUNNER|LIBCLANG|JANSSON)")
  foreach(variable IN LISTS variables)
    list(APPEND settings "-D${variable}=${${variable}}")
  endforeach()
  execute_process(
    COMMAND ${host_cmake} -S "${PROJECT_SOURCE_DIR}" -B "${tree}" -G "${generator}"
            "-DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}" ${settings}
    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE complaints)
  if(failed)
    message(FATAL_ERROR "memdebug: its tools could not be configured:\n${complaints}")
  elseif(complaints)
    message(STATUS "${complaints}")
  endif()
endfunction()

function(memdebug_add_tools)
  set(tree "${PROJECT_BINARY_DIR}/tools")
  set(host_cmake "${CMAKE_COMMAND}" -E env)
  foreach(variable CC CFLAGS CPPFLAGS LDFLAGS CMAKE_TOOLCHAIN_FILE MAKEFLAGS PKG_CONFIG_LIBDIR
                   PKG_CONFIG_SYSROOT_DIR)
    list(APPEND host_cmake --unset=${variable})
  endforeach()
  list(APPEND host_cmake "${CMAKE_COMMAND}")
  memdebug_configure_tools("${tree}")

  load_cache("${tree}" READ_WITH_PREFIX "" MEMDEBUG_TOOL_TARGETS)
  file(GLOB_RECURSE sources base/* rewriter/* runner/* runtime/include/*)
  set(stamp "${PROJECT_BINARY_DIR}/tools-built")
  ProcessorCount(cores)
  add_custom_command(
    OUTPUT "${stamp}"
    COMMAND ${host_cmake} --build "${tree}" --parallel ${cores} --target ${MEMDEBUG_TOOL_TARGETS}
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS ${sources}
    COMMENT "Building memdebug's tools"
    VERBATIM)
  add_custom_target(memdebug_tools DEPENDS "${stamp}")

  _memdebug_import_tool(memrewrite "${tree}/bin/memrewrite")
  set_property(TARGET memdebug::memrewrite PROPERTY _MEMDEBUG_SOURCES ${sources})
  add_dependencies(memdebug::memrewrite memdebug_tools)
  if("memdebug_runner" IN_LIST MEMDEBUG_TOOL_TARGETS)
    _memdebug_import_tool(runner "${tree}/bin/memdebug")
    add_dependencies(memdebug::runner memdebug_tools)
  endif()
endfunction()

set(lib_dir "${PROJECT_BINARY_DIR}/lib")
if(multi_config)
  string(APPEND lib_dir "/$<CONFIG>")
endif()
_memdebug_import_runtime("${PROJECT_SOURCE_DIR}/runtime/include" "${lib_dir}"
                         "${PROJECT_BINARY_DIR}/lib/memdebug")
if(MEMDEBUG_ENABLE)
  memdebug_add_runtime()
  if(MEMDEBUG_REWRITER)
    _memdebug_import_tool(memrewrite "${MEMDEBUG_REWRITER}")
  elseif(NOT DEFINED MEMDEBUG_BUILD_REWRITER OR MEMDEBUG_BUILD_REWRITER)
    memdebug_add_tools()
  endif()
endif()
