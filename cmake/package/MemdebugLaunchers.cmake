# The second half of target_enable_memdebug(). It runs once the whole project has been read, so
# nothing set after the call can displace a launcher, and every user of an enabled library is known.

include("${CMAKE_CURRENT_LIST_DIR}/MemdebugConfigurations.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/MemdebugUsers.cmake")

# The project may have deferred calls of its own, so this goes to the back of the queue.
function(_memdebug_finish_last)
  cmake_language(DEFER CALL _memdebug_finish)
endfunction()

function(_memdebug_finish)
  set_property(GLOBAL PROPERTY _MEMDEBUG_FINISHED ON)
  _memdebug_all_targets(targets "${CMAKE_SOURCE_DIR}")
  foreach(target IN LISTS targets)
    _memdebug_note_user(${target})
  endforeach()

  get_property(enabled GLOBAL PROPERTY _MEMDEBUG_TARGETS)
  _memdebug_rewriter_digest(rewriter_digest)
  foreach(target IN LISTS enabled)
    _memdebug_find_where_checked(${target})
    _memdebug_compile(${target} ${rewriter_digest})
  endforeach()

  foreach(target IN LISTS targets)
    _memdebug_note_if_forgotten(${target})
    get_property(configurations TARGET ${target} PROPERTY _MEMDEBUG_LINKED_IN)
    list(REMOVE_DUPLICATES configurations)
    _memdebug_condition(linked ${configurations})
    if(NOT linked STREQUAL "0")
      _memdebug_link_runtime(${target} "${linked}")
    endif()
  endforeach()
endfunction()

# Records in which configurations the target is checked, and so its users need the runtime.
function(_memdebug_find_where_checked target)
  _memdebug_checked_configurations(checked ${target})
  set_property(TARGET ${target} PROPERTY _MEMDEBUG_CHECKED_IN ${checked})
  _memdebug_users(users ${target})
  set_property(TARGET ${users} APPEND PROPERTY _MEMDEBUG_LINKED_IN ${checked})

  _memdebug_condition(is_checked ${checked})
  if(is_checked STREQUAL "0")
    message(STATUS "memdebug: ${target} is built plain, as CONFIGURATIONS or MEMDEBUG_DISABLE asks.")
  endif()
  if(NOT is_checked STREQUAL "1")
    # The target may have linked the runtime itself, to get the headers.
    foreach(property LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
      get_property(items TARGET ${target} PROPERTY ${property})
      set(own "\\$<LINK_ONLY:memdebug::memdebug>")
      if(property STREQUAL "LINK_LIBRARIES")
        set(own "memdebug::memdebug")
      endif()
      list(TRANSFORM items REPLACE "^${own}$" "$<${is_checked}:\\0>")
      set_property(TARGET ${target} PROPERTY ${property} ${items})
    endforeach()
  endif()
endfunction()

function(_memdebug_compile target rewriter_digest)
  # Searched last, since the prefix may hold other headers that would hide the system's.
  get_target_property(headers memdebug::memdebug INTERFACE_INCLUDE_DIRECTORIES)
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:-idirafter${headers}>")

  _memdebug_chosen_configurations(chosen ${target})
  _memdebug_condition(is_chosen ${chosen})
  if(NOT is_chosen STREQUAL "1")
    # Before CMake 3.25 all configurations share one launcher. This makes it stand aside.
    target_compile_definitions(${target} PRIVATE "$<$<NOT:${is_chosen}>:MEMDEBUG_DISABLE>")
  endif()
  if(NOT is_chosen STREQUAL "0")
    _memdebug_take_cache_from_rule(${target})
    _memdebug_set_launcher(${target} C_COMPILER_LAUNCHER)
    _memdebug_follow_changes(${target} ${rewriter_digest})
  endif()
endfunction()

# For a target that holds enabled code, or depends on it. Properties are set directly, because the
# project's own calls to target_link_libraries() may have either of its two signatures.
function(_memdebug_link_runtime target condition)
  get_target_property(type ${target} TYPE)
  if(type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|MODULE_LIBRARY)$")
    set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES "$<${condition}:memdebug::runtime>")
    # This keeps mocks made with the linker's --wrap in reach of rewritten calls.
    _memdebug_set_launcher(${target} C_LINKER_LAUNCHER)
    _memdebug_set_launcher(${target} CXX_LINKER_LAUNCHER)
    target_link_options(${target} PRIVATE "$<$<NOT:${condition}>:-DMEMDEBUG_DISABLE>")
    if(NOT type STREQUAL "EXECUTABLE")
      get_target_property(lib_dir memdebug::runtime _MEMDEBUG_LIB_DIR)
      set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "$<${condition}:${lib_dir}>")
    endif()
  elseif(NOT type STREQUAL "UTILITY")
    # A project that imports this library may know nothing of memdebug. It then gets the runtime
    # from where it is now, so a subproject must build it even if nothing here links it.
    set(known "$<TARGET_EXISTS:memdebug::runtime>")
    get_target_property(items memdebug::runtime INTERFACE_LINK_LIBRARIES)
    string(REPLACE "/$<CONFIG>" "" items "${items}")
    list(TRANSFORM items REPLACE ".+" "$<$<AND:${condition},$<NOT:${known}>>:\\0>")
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 "$<$<AND:${condition},${known}>:memdebug::runtime>" ${items})
    add_dependencies(${target} memdebug::runtime)
  endif()
endfunction()

function(_memdebug_is_cache result command)
  string(REGEX MATCH "(^|[/;])(ccache|sccache|distcc)$" found "${command}")
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

# RULE_LAUNCH_COMPILE runs around every launcher, where a cache would take memrewrite for the
# compiler and store nothing. So a cache at its end becomes each language's launcher instead.
function(_memdebug_take_cache_from_rule target)
  get_property(rule TARGET ${target} PROPERTY RULE_LAUNCH_COMPILE)
  get_target_property(directory ${target} SOURCE_DIR)
  while(NOT DEFINED rule AND directory)
    get_property(rule DIRECTORY "${directory}" PROPERTY RULE_LAUNCH_COMPILE)
    get_directory_property(directory DIRECTORY "${directory}" PARENT_DIRECTORY)
  endwhile()
  if(NOT DEFINED rule)
    get_property(rule GLOBAL PROPERTY RULE_LAUNCH_COMPILE)
  endif()
  string(REGEX MATCH "(\"[^\"]+\"|'[^']+'|[^ ]+) *$" last_word "${rule}")
  separate_arguments(cache UNIX_COMMAND "${last_word}")
  _memdebug_is_cache(is_cache "${cache}")
  if(NOT is_cache)
    return()
  endif()
  string(FIND "${rule}" "${last_word}" end REVERSE)
  string(SUBSTRING "${rule}" 0 ${end} rule)
  set_property(TARGET ${target} PROPERTY RULE_LAUNCH_COMPILE "${rule}")
  foreach(language C CXX CUDA HIP OBJC OBJCXX)
    get_property(launcher TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER)
    _memdebug_is_cache(has_cache "${launcher}")
    if(NOT has_cache)
      set_property(TARGET ${target} APPEND PROPERTY ${language}_COMPILER_LAUNCHER "${cache}")
    endif()
  endforeach()
endfunction()

function(_memdebug_launcher_flags result target)
  get_property(flags TARGET ${target} PROPERTY _MEMDEBUG_FLAGS)
  get_property(level TARGET ${target} PROPERTY _MEMDEBUG_LEVEL)
  if(level)
    list(APPEND flags --level=${level})
  endif()
  set(${result} "${flags}" PARENT_SCOPE)
endfunction()

function(_memdebug_set_launcher target property)
  get_target_property(rewriter memdebug::memrewrite IMPORTED_LOCATION)
  _memdebug_launcher_flags(flags ${target})

  # A compiler cache must see the real compiler, so it runs inside memrewrite. Any other launcher,
  # such as `cmake -E env`, runs around it.
  get_property(around TARGET ${target} PROPERTY ${property})
  set(cache "")
  _memdebug_is_cache(has_cache "${around}")
  if(has_cache)
    list(POP_BACK around cache)
  endif()
  set_property(TARGET ${target} PROPERTY ${property}
               ${around} "${rewriter}" --no-link-runtime ${flags} --cc ${cache})
  add_dependencies(${target} memdebug::memrewrite)
endfunction()

# A digest of memrewrite, or of its sources if it is yet to be built. CMake reruns when they change.
function(_memdebug_rewriter_digest result)
  get_target_property(files memdebug::memrewrite _MEMDEBUG_SOURCES)
  if(NOT files)
    get_target_property(files memdebug::memrewrite IMPORTED_LOCATION)
  endif()
  set(digests "")
  foreach(file IN LISTS files)
    file(MD5 "${file}" digest)
    list(APPEND digests ${digest})
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  string(MD5 digest "${digests}")
  set(${result} ${digest} PARENT_SCOPE)
endfunction()

# Make does not rebuild for a change of launcher, and no generator does for a new memrewrite. All
# notice a changed flag. Unlike -D, -U lets other targets reuse this one's precompiled header.
function(_memdebug_follow_changes target rewriter_digest)
  _memdebug_launcher_flags(flags ${target})
  string(MD5 digest "${rewriter_digest};${flags}")
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C>:-UMEMDEBUG_BUILD_${digest}>")
endfunction()
