find_path(MEMDEBUG_JANSSON_INCLUDE_DIR jansson.h)
find_library(MEMDEBUG_JANSSON_LIBRARY jansson)
mark_as_advanced(MEMDEBUG_JANSSON_INCLUDE_DIR MEMDEBUG_JANSSON_LIBRARY)
if(NOT MEMDEBUG_JANSSON_INCLUDE_DIR OR NOT MEMDEBUG_JANSSON_LIBRARY)
  memdebug_part_lacks(RUNNER Jansson libjansson-dev)
  return()
endif()

# The HTML page's style sheet is compiled in, as the elements of an array.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS format/report.css)
file(READ format/report.css style HEX)
string(REGEX REPLACE "(..)" "0x\\1," style "${style}")
file(CONFIGURE OUTPUT report_css.inc CONTENT "${style}\n")

# Reading and converting findings, apart from the commands so that tests can link it.
add_library(memdebug_reports OBJECT
  data/finding.c data/outcome.c data/reader.c data/record.c data/report.c data/sites.c
  data/sources.c data/unchecked.c
  format/commands.c format/gzip_size.c format/html.c format/html_heap.c format/html_tables.c
  format/json.c format/junit.c format/sarif.c format/suppressions.c format/text.c)
target_include_directories(memdebug_reports PUBLIC . PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(memdebug_reports SYSTEM PUBLIC "${MEMDEBUG_JANSSON_INCLUDE_DIR}")
target_compile_definitions(memdebug_reports
                           PUBLIC _GNU_SOURCE MEMDEBUG_VERSION="${PROJECT_VERSION}")
target_link_libraries(memdebug_reports PUBLIC memdebug_base "${MEMDEBUG_JANSSON_LIBRARY}")

add_executable(memdebug_runner
  main.c
  command/command.c command/faults.c command/inject.c command/learn.c command/notices.c
  command/pinpoint.c command/repeats.c command/report.c command/results.c command/run.c
  command/suggestion.c command/suspects.c command/values.c command/verdict.c
  process/input.c process/job.c process/options.c process/preload.c process/scratch.c
  process/supervisor.c)
target_link_libraries(memdebug_runner PRIVATE memdebug_reports)
set_target_properties(memdebug_runner PROPERTIES OUTPUT_NAME memdebug)
