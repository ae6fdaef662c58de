# Everything but the runtime is optional. MEMDEBUG_BUILD_<PART> is ON, OFF, or AUTO: build the part
# if its library is there.

function(memdebug_optional_part part directory description)
  set(switch MEMDEBUG_BUILD_${part})
  if(NOT DEFINED ${switch})
    set(${switch} AUTO CACHE STRING "Build ${description}: AUTO, ON or OFF")
  endif()
  if(${switch} AND EXISTS "${PROJECT_SOURCE_DIR}/${directory}/CMakeLists.txt")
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
