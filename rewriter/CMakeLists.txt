# Distributions install each LLVM version apart, so look from the newest down.
set(llvm_roots)
foreach(version RANGE 40 14 -1)
  list(APPEND llvm_roots "/usr/lib/llvm-${version}" "/usr/lib/llvm/${version}"
       "/usr/lib64/llvm${version}")
endforeach()
find_library(MEMDEBUG_LIBCLANG clang HINTS ${llvm_roots} PATH_SUFFIXES lib lib64
             DOC "The libclang (14 or newer) that memrewrite uses")

set(libclang_include libclang_include-NOTFOUND)
if(EXISTS "${MEMDEBUG_LIBCLANG}")
  cmake_path(GET MEMDEBUG_LIBCLANG PARENT_PATH libclang_directory)
  find_path(libclang_include clang-c/Index.h HINTS "${libclang_directory}/.." ${llvm_roots}
            PATH_SUFFIXES include NO_CACHE)
endif()
if(NOT libclang_include)
  memdebug_part_lacks(REWRITER libclang libclang-dev)
  return()
endif()
message(STATUS "memrewrite uses ${MEMDEBUG_LIBCLANG}")

# All but main, so that the unit tests can link it.
add_library(
  memdebug_rewriter STATIC
  options.c
  core/edits.c
  core/functions.c
  core/lexer.c
  core/libclang.c
  core/library.c
  core/mistakes.c
  core/nested.c
  core/operands.c
  core/sites.c
  core/tree.c
  core/wrappers.c
  flags/command.c
  flags/response.c
  launcher/build.c
  launcher/calls.c
  launcher/configure.c
  launcher/instrument.c
  launcher/launcher.c
  launcher/link.c
  launcher/outline.c
  launcher/prepare.c
  launcher/run.c
  source/diff.c
  source/facts.c
  source/inputs.c
  source/observe.c
  source/output.c
  source/parse.c
  source/plan.c
  source/project.c
  source/prologue.c
  source/source.c
  source/survey.c
  util/files.c
  util/layout.c
  util/memory.c
  util/message.c
  util/names.c
  util/process.c
  util/text.c)
set_target_properties(memdebug_rewriter PROPERTIES ARCHIVE_OUTPUT_DIRECTORY
                                                   "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(memdebug_rewriter PUBLIC . PRIVATE ../runtime/include)
target_include_directories(memdebug_rewriter SYSTEM PUBLIC "${libclang_include}")
target_compile_definitions(memdebug_rewriter PUBLIC _GNU_SOURCE
                           PRIVATE MEMREWRITE_LIBCLANG="${MEMDEBUG_LIBCLANG}")
target_link_libraries(memdebug_rewriter PUBLIC ${CMAKE_DL_LIBS})

add_executable(memrewrite main.c)
target_compile_definitions(memrewrite PRIVATE MEMREWRITE_VERSION="${PROJECT_VERSION}")
target_link_libraries(memrewrite PRIVATE memdebug_rewriter)
