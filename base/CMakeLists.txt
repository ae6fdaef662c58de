# What memrewrite and the memdebug command share. The runtime uses none of it.
add_library(memdebug_base STATIC EXCLUDE_FROM_ALL base.c print.c)
set_target_properties(memdebug_base PROPERTIES ARCHIVE_OUTPUT_DIRECTORY
                                               "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(memdebug_base PUBLIC ..)
target_compile_definitions(memdebug_base PUBLIC _GNU_SOURCE)
