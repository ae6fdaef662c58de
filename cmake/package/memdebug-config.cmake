# What find_package(memdebug) reads. Everything is found relative to this file.

if(CMAKE_VERSION VERSION_LESS 3.21)
  set(memdebug_FOUND FALSE)
  set(memdebug_NOT_FOUND_MESSAGE "memdebug needs CMake 3.21 or newer; this is ${CMAKE_VERSION}.")
  return()
endif()
if(TARGET memdebug::memdebug)
  return()
endif()

cmake_policy(VERSION 3.21...4.0)
include("${CMAKE_CURRENT_LIST_DIR}/MemdebugTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/MemdebugEnable.cmake")

# A prefix that holds only the runtime, as one for cross-compiling does, uses the tools on PATH.
function(_memdebug_find_tool name file prefix)
  find_program(_memdebug_tool ${file} HINTS "${prefix}/bin"
               NO_CACHE NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_PACKAGE_ROOT_PATH
               NO_CMAKE_FIND_ROOT_PATH)
  if(_memdebug_tool)
    _memdebug_import_tool(${name} "${_memdebug_tool}")
  endif()
endfunction()

function(_memdebug_check_architecture archive)
  set(directory "${CMAKE_BINARY_DIR}/CMakeFiles/memdebug")
  file(WRITE "${directory}/probe.c" "int memdebug_set_options(const char *);\n"
                                    "int main(void) { return memdebug_set_options(\"\"); }\n")
  try_compile(_MEMDEBUG_LINKS "${directory}" "${directory}/probe.c"
              LINK_LIBRARIES "${archive}" -pthread OUTPUT_VARIABLE output)
  if(NOT _MEMDEBUG_LINKS)
    message(FATAL_ERROR "memdebug: ${archive} does not link for ${CMAKE_SYSTEM_PROCESSOR}. Install "
                        "memdebug's runtime with the same toolchain file and set memdebug_DIR to "
                        "its lib/cmake/memdebug, or add memdebug as a subproject.\n${output}")
  endif()
endfunction()

function(_memdebug_import_prefix)
  get_filename_component(here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}" REALPATH)
  get_filename_component(prefix "${here}/../../.." ABSOLUTE)
  _memdebug_import_runtime("${prefix}/include" "${prefix}/lib" "${prefix}/lib/memdebug")
  if(MEMDEBUG_ENABLE AND CMAKE_CROSSCOMPILING AND CMAKE_C_COMPILER_LOADED)
    _memdebug_check_architecture("${prefix}/lib/libmemdebug.a")
  endif()

  _memdebug_find_tool(runner memdebug "${prefix}")
  if(MEMDEBUG_REWRITER)
    _memdebug_import_tool(memrewrite "${MEMDEBUG_REWRITER}")
  else()
    _memdebug_find_tool(memrewrite memrewrite "${prefix}")
  endif()
endfunction()

_memdebug_import_prefix()
