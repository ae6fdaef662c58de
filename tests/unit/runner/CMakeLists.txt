if(NOT TARGET memdebug_runner)
  return()
endif()

memdebug_unit_test(memdebug_runner_print test_print.c memdebug_reports)

# Without libFuzzer the target is only compiled, so that it keeps up with the code.
add_library(memdebug_fuzz_reader OBJECT fuzz_reader.c)
target_link_libraries(memdebug_fuzz_reader PRIVATE memdebug_reports)
