cmake_minimum_required(VERSION 3.21...4.0)
project(memdebug VERSION 0.1.0 LANGUAGES C)

if(TARGET memdebug::memdebug)
  # Another part of the parent project has already found or added memdebug.
  return()
endif()

include(cmake/BuildSettings.cmake)

if(NOT PROJECT_IS_TOP_LEVEL)
  include(cmake/package/MemdebugTargets.cmake)
  include(cmake/package/MemdebugEnable.cmake)
  include(cmake/Subproject.cmake)
  return()
endif()

include(cmake/OptionalParts.cmake)
add_subdirectory(runtime)
add_subdirectory(base)
memdebug_optional_part(REWRITER rewriter "memrewrite, which needs libclang")
memdebug_optional_part(RUNNER runner "the memdebug command, which needs Jansson")
memdebug_optional_part(TCL runtime/tcl "the Tcl package, which needs Tcl's headers")
memdebug_record_tools()
include(cmake/Install.cmake)

include(CMakeDependentOption)
cmake_dependent_option(BUILD_TESTING "Build the tests, which need cmocka and Python" ON
                       "NOT CMAKE_CROSSCOMPILING" OFF)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
