find_package(Python3 3.10 COMPONENTS Interpreter)
find_package(PkgConfig)
if(PkgConfig_FOUND)
  pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
endif()
if(NOT Python3_FOUND OR NOT CMOCKA_FOUND)
  message(FATAL_ERROR "memdebug: the tests need python3, pkg-config and libcmocka-dev (their names "
                      "on Debian and Ubuntu). Install them, or pass -DBUILD_TESTING=OFF.")
endif()

# memdebug_unit_test(NAME SOURCE LIBRARY...) builds and registers one cmocka program.
function(memdebug_unit_test name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE PkgConfig::CMOCKA ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  add_test(NAME unit/${name} COMMAND ${name})
endfunction()

file(GLOB unit_lists CONFIGURE_DEPENDS unit/*/CMakeLists.txt)
foreach(unit_list IN LISTS unit_lists)
  cmake_path(GET unit_list PARENT_PATH unit_directory)
  add_subdirectory("${unit_directory}")
endforeach()

function(memdebug_script_test name script)
  cmake_parse_arguments(arg "" "" "SELECT;ENVIRONMENT;CONFIGURATIONS" ${ARGN})
  # With -S, no installed Python package can help a test, or hide a directory of the same name.
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -S tiers.py ${arg_SELECT} ${script}
           CONFIGURATIONS ${arg_CONFIGURATIONS} WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS script)
  set_property(TEST ${name} PROPERTY ENVIRONMENT "MEMDEBUG_BUILD=${PROJECT_BINARY_DIR}"
               "MEMDEBUG_CMAKE=${CMAKE_COMMAND}" ${arg_ENVIRONMENT})
endfunction()

# Each AREA/test_NAME.py is one end-to-end test, called AREA/NAME. Its classes named Correct... and
# its methods named test_correct... run programs without bugs. `ctest -C validate -R ^validated/`
# runs those again with validation on.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "test_(.*)\\.py$" "\\1" name "${script}")
  memdebug_script_test(${name} ${script})
  if(name MATCHES "^(rewriter|accesses|arrays|values|validation)/|^runtime/(call_shapes|library_)")
    # `dev.py test --all` runs these against the newest libclang too.
    set_property(TEST ${name} APPEND PROPERTY LABELS libclang)
  endif()
  if(name MATCHES "^(install|packaged|corpus)/")
    # The longest tests start first, so that none is left running alone at the end.
    set_property(TEST ${name} PROPERTY COST 100)
  endif()
  file(STRINGS ${script} correct REGEX "^class Correct|def test_correct")
  if(correct)
    memdebug_script_test(validated/${name} ${script} SELECT -k .Correct -k .test_correct
                         ENVIRONMENT MEMDEBUG_TEST_VALIDATE=1 MEMDEBUG_TEST_TIER=
                         CONFIGURATIONS validate)
  endif()
endforeach()
