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
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.c)
list(FILTER sources EXCLUDE REGEX "^main[.]c$|CMakeFiles/")
add_library(memdebug_rewriter STATIC ${sources})
set_target_properties(memdebug_rewriter PROPERTIES ARCHIVE_OUTPUT_DIRECTORY
                                                   "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(memdebug_rewriter PUBLIC . PRIVATE ../runtime/include)
target_include_directories(memdebug_rewriter SYSTEM PUBLIC "${libclang_include}")
target_compile_definitions(memdebug_rewriter PUBLIC _GNU_SOURCE
                           PRIVATE MEMREWRITE_LIBCLANG="${MEMDEBUG_LIBCLANG}")
target_link_libraries(memdebug_rewriter PUBLIC memdebug_base ${CMAKE_DL_LIBS})

add_executable(memrewrite main.c)
target_compile_definitions(memrewrite PRIVATE MEMREWRITE_VERSION="${PROJECT_VERSION}")
target_link_libraries(memrewrite PRIVATE memdebug_rewriter)

# The program knows from its name which compiler to launch.
foreach(compiler gcc g++ clang clang++ cc)
  add_custom_command(TARGET memrewrite POST_BUILD VERBATIM
                     COMMAND "${CMAKE_COMMAND}" -E create_symlink "$<TARGET_FILE_NAME:memrewrite>"
                             "$<TARGET_FILE_DIR:memrewrite>/memdebug-${compiler}")
endforeach()
