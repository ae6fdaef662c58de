if(NOT TARGET memdebug_rewriter)
  return()
endif()

foreach(name behaviours flags text)
  memdebug_unit_test(memdebug_rewriter_${name} test_${name}.c memdebug_rewriter)
endforeach()

# tests/rewriter/test_fuzz.py builds these with libFuzzer. Here they get the compiler's warnings.
add_library(memdebug_rewriter_fuzzers OBJECT fuzz_options.c fuzz_response.c fuzz_text.c)
target_link_libraries(memdebug_rewriter_fuzzers PRIVATE memdebug_rewriter)
