# The package calls Tcl through stubs, so it can be preloaded into programs that have no Tcl.
find_path(MEMDEBUG_TCL_INCLUDE_DIR tcl.h PATH_SUFFIXES tcl8.6 tcl)
find_library(MEMDEBUG_TCL_STUBS NAMES tclstub8.6 tclstub86)
if(NOT MEMDEBUG_TCL_INCLUDE_DIR OR NOT MEMDEBUG_TCL_STUBS)
  memdebug_part_lacks(TCL "Tcl 8.6" tcl-dev)
  return()
endif()

add_library(memdebug_tcl SHARED package.c)
target_include_directories(memdebug_tcl SYSTEM PRIVATE "${MEMDEBUG_TCL_INCLUDE_DIR}")
target_compile_definitions(memdebug_tcl PRIVATE
  _GNU_SOURCE USE_TCL_STUBS MEMDEBUG_VERSION="${PROJECT_VERSION}")
target_link_libraries(memdebug_tcl PRIVATE memdebug_shared "${MEMDEBUG_TCL_STUBS}" ${CMAKE_DL_LIBS})
target_link_options(memdebug_tcl PRIVATE "LINKER:--exclude-libs,ALL")
set_target_properties(memdebug_tcl PROPERTIES
  OUTPUT_NAME memdebug-tcl C_VISIBILITY_PRESET hidden
  INSTALL_RPATH "$ORIGIN" BUILD_WITH_INSTALL_RPATH ON)

configure_file(pkgIndex.tcl.in "${PROJECT_BINARY_DIR}/lib/memdebug-tcl/pkgIndex.tcl" @ONLY)
