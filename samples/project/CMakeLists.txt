cmake_minimum_required(VERSION 3.21)
project(settings LANGUAGES C)

find_package(memdebug REQUIRED)

add_library(settings src/settings.c)
target_enable_memdebug(settings)

enable_testing()
add_executable(settings_test tests/settings_test.c)
target_link_libraries(settings_test PRIVATE settings)
target_enable_memdebug(settings_test)

# A heap error or a leak fails an ordinary test.
add_test(NAME settings COMMAND settings_test)

# The sweep runs the same test again for each allocation site, with that site made to fail.
if(MEMDEBUG_ENABLE AND TARGET memdebug::runner)
  add_test(NAME settings_out_of_memory
           COMMAND memdebug::runner faults --report sweep.jsonl -- $<TARGET_FILE:settings_test>)
endif()
