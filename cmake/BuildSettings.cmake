# How memdebug's own targets are compiled. Every setting here ends with this directory's scope.

option(MEMDEBUG_WERROR "Treat warnings in memdebug's own code as errors" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)

get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
if(PROJECT_IS_TOP_LEVEL)
  if(NOT multi_config AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "The kind of build" FORCE)
  endif()
  add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes)
  if(MEMDEBUG_WERROR)
    add_compile_options(-Werror)
  endif()
endif()

# The build tree has the layout of an installation, so the tools find the runtime the same way
# in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/runtime/include" "${PROJECT_BINARY_DIR}/include" SYMBOLIC)

# The keys of the runtime's options, against which target_enable_memdebug() checks its OPTIONS.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS runtime/base/options.def)
file(STRINGS runtime/base/options.def option_keys REGEX "^[A-Z]+\\(")
list(TRANSFORM option_keys REPLACE "^[A-Z]+\\(([a-z_]+),.*" "\\1")
list(JOIN option_keys "\n" option_keys)
file(CONFIGURE OUTPUT lib/memdebug/options.list CONTENT "${option_keys}\n")
