# Everything but the runtime is optional. MEMDEBUG_BUILD_<PART> is ON, OFF, or AUTO: build the part
# if its library is there.

function(memdebug_optional_part part directory description)
  set(switch MEMDEBUG_BUILD_${part})
  set(default AUTO)
  if(CMAKE_CROSSCOMPILING)
    # What a cross build wants is the runtime; the tools run on the build machine.
    set(default OFF)
  endif()
  set(${switch} ${default} CACHE STRING "Build ${description}: AUTO, ON or OFF")
  if(${switch})
    add_subdirectory(${directory})
  endif()
endfunction()

# A part's CMakeLists.txt calls this, and returns, when it cannot find its library.
function(memdebug_part_lacks part library package)
  string(TOLOWER "${part}" name)
  string(CONCAT text "memdebug: the ${name} part cannot be built, because ${library} was not found. "
                     "Install ${package} (its name on Debian and Ubuntu), or pass "
                     "-DMEMDEBUG_BUILD_${part}=OFF to do without it.")
  if(MEMDEBUG_BUILD_${part} STREQUAL "AUTO")
    message(WARNING "${text}")
  else()
    message(FATAL_ERROR "${text}")
  endif()
endfunction()

# Tells a parent project, which builds the tools in a tree of their own, which ones it will get.
function(memdebug_record_tools)
  set(tools "")
  foreach(target memrewrite memdebug_runner)
    if(TARGET ${target})
      list(APPEND tools ${target})
    endif()
  endforeach()
  set(MEMDEBUG_TOOL_TARGETS "${tools}" CACHE INTERNAL "")
endfunction()
