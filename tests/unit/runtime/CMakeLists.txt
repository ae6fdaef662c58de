# Each test holds the whole runtime, and so runs on the heap that it tests.
foreach(name heap intervals text wording)
  memdebug_unit_test(memdebug_runtime_${name} test_${name}.c memdebug_objects -pthread)
endforeach()

# tests/runtime/test_fuzz.py builds this with libFuzzer. Here it gets the compiler's warnings.
add_library(memdebug_runtime_fuzzer OBJECT fuzz_settings.c)
target_link_libraries(memdebug_runtime_fuzzer PRIVATE memdebug_objects)
