# The second half of target_enable_memdebug(). It runs once the whole project has been read, so
# nothing set after the call can displace a launcher, and every user of an enabled library is known.

# The project may have deferred calls of its own, so this goes to the back of the queue.
function(_memdebug_finish_last)
  cmake_language(DEFER CALL _memdebug_finish)
endfunction()

function(_memdebug_finish)
  set_property(GLOBAL PROPERTY _MEMDEBUG_FINISHED ON)
  get_property(enabled GLOBAL PROPERTY _MEMDEBUG_TARGETS)
  _memdebug_note_users("${CMAKE_SOURCE_DIR}")
  _memdebug_rewriter_digest(rewriter_digest)
  get_target_property(headers memdebug::memdebug INTERFACE_INCLUDE_DIRECTORIES)
  foreach(target IN LISTS enabled)
    _memdebug_set_launcher(${target} C_COMPILER_LAUNCHER)
    _memdebug_follow_changes(${target} ${rewriter_digest})
    # Searched last, since the prefix may hold other headers that would hide the system's.
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:-idirafter${headers}>")
  endforeach()

  set(pending ${enabled})
  set(seen "")
  while(NOT pending STREQUAL "")
    list(POP_FRONT pending target)
    if(NOT target IN_LIST seen)
      list(APPEND seen ${target})
      _memdebug_link_runtime(${target})
      get_property(users TARGET ${target} PROPERTY _MEMDEBUG_USERS)
      list(APPEND pending ${users})
    endif()
  endwhile()
endfunction()

# Gives each target the list of those that link it or take its objects.
function(_memdebug_note_users directory)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  foreach(user IN LISTS targets)
    foreach(property SOURCES INTERFACE_SOURCES LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
      get_property(${property} TARGET ${user} PROPERTY ${property})
    endforeach()
    string(REGEX MATCHALL "TARGET_OBJECTS:[^>]+" objects "${SOURCES};${INTERFACE_SOURCES}")
    string(REGEX MATCHALL "([A-Za-z0-9_.+-]|::)+" names
           "${objects};${LINK_LIBRARIES};${INTERFACE_LINK_LIBRARIES}")
    foreach(name IN LISTS names)
      if(TARGET ${name})
        _memdebug_resolve_alias(name)
        set_property(TARGET ${name} APPEND PROPERTY _MEMDEBUG_USERS ${user})
      endif()
    endforeach()
  endforeach()
  get_directory_property(children DIRECTORY "${directory}" SUBDIRECTORIES)
  foreach(child IN LISTS children)
    _memdebug_note_users("${child}")
  endforeach()
endfunction()

# For a target that holds enabled code, or depends on it. Properties are set directly, because the
# project's own calls to target_link_libraries() may have either of its two signatures.
function(_memdebug_link_runtime target)
  get_target_property(type ${target} TYPE)
  if(type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|MODULE_LIBRARY)$")
    set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES memdebug::runtime)
    # This keeps mocks made with the linker's --wrap in reach of rewritten calls.
    _memdebug_set_launcher(${target} C_LINKER_LAUNCHER)
    _memdebug_set_launcher(${target} CXX_LINKER_LAUNCHER)
    if(NOT type STREQUAL "EXECUTABLE")
      get_target_property(lib_dir memdebug::runtime _MEMDEBUG_LIB_DIR)
      set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "${lib_dir}")
    endif()
  elseif(NOT type STREQUAL "UTILITY")
    # A project that imports this library may know nothing of memdebug. It then gets the runtime
    # from where it is now.
    set(known "$<TARGET_EXISTS:memdebug::runtime>")
    get_target_property(items memdebug::runtime INTERFACE_LINK_LIBRARIES)
    list(TRANSFORM items REPLACE ".+" "$<$<NOT:${known}>:\\0>")
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 "$<${known}:memdebug::runtime>" ${items})
  endif()
endfunction()

function(_memdebug_set_launcher target property)
  get_target_property(rewriter memdebug::memrewrite IMPORTED_LOCATION)
  get_property(flags TARGET ${target} PROPERTY _MEMDEBUG_FLAGS)

  # A compiler cache must see the real compiler, so it runs inside memrewrite. Any other launcher,
  # such as `cmake -E env`, runs around it.
  get_property(around TARGET ${target} PROPERTY ${property})
  set(cache "")
  if(around MATCHES "(^|[/;])(ccache|sccache|distcc)$")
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
  get_property(flags TARGET ${target} PROPERTY _MEMDEBUG_FLAGS)
  string(MD5 digest "${rewriter_digest};${flags}")
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C>:-UMEMDEBUG_BUILD_${digest}>")
endfunction()
