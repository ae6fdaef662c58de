include("${CMAKE_CURRENT_LIST_DIR}/MemdebugLaunchers.cmake")

# target_enable_memdebug(TARGET [VALIDATE] [POOLS] [WRAPPERS name...] [EXCLUDE glob...]
#                        [OPTIONS key=value...])
#
# Compiles the target's C sources through memrewrite, and links the runtime to whatever ends up
# holding its code. Calling it again for a target adds to the earlier settings.
function(target_enable_memdebug target)
  _memdebug_launcher_flags(flags ${ARGN})
  if(NOT MEMDEBUG_ENABLE)
    return()
  endif()
  _memdebug_check_target(target)

  get_property(enabled GLOBAL PROPERTY _MEMDEBUG_TARGETS)
  if(NOT enabled)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _memdebug_finish)
  endif()
  if(NOT target IN_LIST enabled)
    set_property(GLOBAL APPEND PROPERTY _MEMDEBUG_TARGETS ${target})
    _memdebug_link_runtime(${target})
  endif()
  set_property(TARGET ${target} APPEND PROPERTY _MEMDEBUG_FLAGS ${flags})
endfunction()

function(_memdebug_fail)
  message(FATAL_ERROR "target_enable_memdebug: " ${ARGN})
endfunction()

function(_memdebug_launcher_flags result)
  cmake_parse_arguments(arg "VALIDATE;POOLS" "" "WRAPPERS;EXCLUDE;OPTIONS" ${ARGN})
  # A misspelt keyword after a list would otherwise pass for one of its values.
  set(capitals ${arg_WRAPPERS} ${arg_EXCLUDE} ${arg_OPTIONS})
  list(FILTER capitals INCLUDE REGEX "^[A-Z_]+$")
  foreach(word IN LISTS arg_UNPARSED_ARGUMENTS capitals)
    set(hint "")
    if(word IN_LIST arg_WRAPPERS)
      set(hint " If this is a function, write it as \"${word}()\".")
    endif()
    _memdebug_fail("unknown keyword ${word}. "
                   "The keywords are VALIDATE, POOLS, WRAPPERS, EXCLUDE and OPTIONS.${hint}")
  endforeach()

  set(flags "")
  if(arg_VALIDATE OR MEM_VALIDATE)
    list(APPEND flags --validate)
  endif()
  if(arg_POOLS)
    list(APPEND flags --pools)
  endif()
  foreach(name IN LISTS arg_WRAPPERS)
    string(REPLACE "()" "" name "${name}")
    list(APPEND flags "--wrapper=${name}")
  endforeach()
  foreach(glob IN LISTS arg_EXCLUDE)
    if(glob MATCHES "^\\.\\.?/")
      cmake_path(ABSOLUTE_PATH glob NORMALIZE)
    endif()
    list(APPEND flags "--exclude=${glob}")
  endforeach()
  foreach(option IN LISTS arg_OPTIONS)
    if(NOT option MATCHES "^[a-z_]+=")
      _memdebug_fail("OPTIONS takes key=value, not \"${option}\".")
    endif()
    list(APPEND flags "--options=${option}")
  endforeach()
  set(${result} "${flags}" PARENT_SCOPE)
endfunction()

# Stops unless the target that VARIABLE names can be instrumented. Resolves an alias.
function(_memdebug_check_target variable)
  set(name "${${variable}}")
  if(NOT CMAKE_GENERATOR MATCHES "^(Unix Makefiles|Ninja|Ninja Multi-Config)$")
    _memdebug_fail("the ${CMAKE_GENERATOR} generator cannot run a compiler launcher, so nothing "
                   "would be checked. Use Ninja or Unix Makefiles, or pass -DMEMDEBUG_ENABLE=OFF.")
  endif()
  if(NOT TARGET memdebug::memrewrite)
    _memdebug_fail("this memdebug has only the runtime, and there is no memrewrite on PATH. Build "
                   "one (it needs libclang-dev) and pass -DMEMDEBUG_REWRITER=/path/to/memrewrite.")
  endif()
  if(NOT TARGET "${name}")
    _memdebug_fail("there is no target called \"${name}\".")
  endif()
  get_target_property(imported ${name} IMPORTED)
  get_target_property(type ${name} TYPE)
  if(imported OR type MATCHES "^(INTERFACE_LIBRARY|UTILITY)$")
    _memdebug_fail("\"${name}\" compiles nothing in this project. Enable the targets that use it.")
  endif()
  get_target_property(aliased ${name} ALIASED_TARGET)
  if(aliased)
    set(${variable} ${aliased} PARENT_SCOPE)
  endif()
endfunction()

# Properties are set directly, because a project's own calls to target_link_libraries() may have
# either of its two signatures, which cannot be mixed.
function(_memdebug_link_runtime target)
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES memdebug::memdebug)

  # A project that imports this library may know nothing of memdebug. It then gets the runtime from
  # where it is now.
  set(known "$<TARGET_EXISTS:memdebug::memdebug>")
  set(for_users "$<${known}:$<LINK_ONLY:memdebug::memdebug>>")
  get_target_property(items memdebug::memdebug INTERFACE_LINK_LIBRARIES)
  foreach(item IN LISTS items)
    list(APPEND for_users "$<$<NOT:${known}>:${item}>")
  endforeach()

  get_target_property(type ${target} TYPE)
  if(type STREQUAL "SHARED_LIBRARY")
    # It works in any host, but the project's own programs get the stricter whole-process heap.
    list(TRANSFORM for_users REPLACE ".+" "$<BUILD_INTERFACE:\\0>")
  endif()
  if(type MATCHES "^(STATIC|OBJECT|SHARED)_LIBRARY$")
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${for_users})
  endif()
endfunction()
