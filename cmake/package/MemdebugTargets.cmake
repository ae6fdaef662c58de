# The imported targets that a user's project sees. They are the same whether memdebug was found or
# added as a subproject, and being imported, they never have to be in the user's export sets.

option(MEMDEBUG_ENABLE "Let target_enable_memdebug() instrument its targets" ON)
option(MEM_VALIDATE "Check every block on every allocator call, in all enabled targets" OFF)
set(MEMDEBUG_LEVEL "" CACHE STRING "What targets without a LEVEL check: calls, accesses or values")
set(MEMDEBUG_REWRITER "" CACHE FILEPATH "A memrewrite to use instead of memdebug's own")

function(_memdebug_check_level name level)
  if(NOT level MATCHES "^(calls|accesses|values)?$")
    message(FATAL_ERROR "${name} is \"${level}\". The levels are calls, accesses and values.")
  endif()
endfunction()

function(_memdebug_check_variables)
  _memdebug_check_level("memdebug: MEMDEBUG_LEVEL" "${MEMDEBUG_LEVEL}")
  foreach(switch MEMDEBUG_ENABLE MEMDEBUG_DISABLE MEM_VALIDATE)
    if("${${switch}}" MATCHES "\\$<")
      message(FATAL_ERROR "memdebug: ${switch} must be ON or OFF; a generator expression would "
                          "always count as ON. To check only some configurations, write "
                          "target_enable_memdebug(TARGET CONFIGURATIONS Debug).")
    endif()
  endforeach()
endfunction()

_memdebug_check_variables()
if(MEMDEBUG_DISABLE)
  set(MEMDEBUG_ENABLE OFF)
endif()
if(MEMDEBUG_ENABLE AND MEMDEBUG_REWRITER AND NOT EXISTS "${MEMDEBUG_REWRITER}")
  message(FATAL_ERROR "memdebug: MEMDEBUG_REWRITER is ${MEMDEBUG_REWRITER}, which does not exist.")
endif()

function(_memdebug_import_tool name path)
  add_executable(memdebug::${name} IMPORTED GLOBAL)
  set_target_properties(memdebug::${name} PROPERTIES IMPORTED_LOCATION "${path}")
endfunction()

function(_memdebug_import_runtime include_dir lib_dir lists_dir)
  add_library(memdebug::memdebug INTERFACE IMPORTED GLOBAL)
  target_include_directories(memdebug::memdebug INTERFACE "${include_dir}")
  file(STRINGS "${lists_dir}/options.list" keys)
  set_property(TARGET memdebug::memdebug PROPERTY _MEMDEBUG_OPTION_KEYS ${keys})
  if(NOT MEMDEBUG_ENABLE)
    target_compile_definitions(memdebug::memdebug INTERFACE MEMDEBUG_DISABLE)
    return()
  endif()
  if(MEM_VALIDATE)
    target_compile_definitions(memdebug::memdebug INTERFACE MEM_VALIDATE)
  endif()

  # The runtime without the headers, for targets that are only to be linked to it.
  add_library(memdebug::runtime INTERFACE IMPORTED GLOBAL)
  target_link_libraries(memdebug::memdebug INTERFACE memdebug::runtime)

  # An executable holds the whole runtime and exports it to its libraries and plugins. The flags
  # are one item, so that CMake neither reorders nor repeats them. Stack traces need the frame
  # index, which a static link leaves out by default.
  set(archive "${lib_dir}/libmemdebug.a")
  string(JOIN " " embedded
         -Xlinker --whole-archive "\"${archive}\"" -Xlinker --no-whole-archive
         -Xlinker "\"--dynamic-list=${lists_dir}/exports.list\"" -Xlinker --eh-frame-hdr -pthread)
  set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  set_target_properties(memdebug::runtime PROPERTIES
    INTERFACE_LINK_LIBRARIES
      "$<${is_program}:${embedded}>;$<$<NOT:${is_program}>:${lib_dir}/libmemdebug.so>"
    INTERFACE_LINK_DEPENDS "${archive}"
    _MEMDEBUG_LIB_DIR "${lib_dir}")
endfunction()
