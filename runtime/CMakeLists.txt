# One set of objects makes both libraries, and the archive serves glibc and musl alike.
file(GLOB sources CONFIGURE_DEPENDS *.c */*.c)
list(FILTER sources EXCLUDE REGEX "/tcl/[^/]*$")
add_library(memdebug_objects OBJECT ${sources})
target_include_directories(memdebug_objects PUBLIC . include)
target_compile_definitions(memdebug_objects PUBLIC _GNU_SOURCE)
set_target_properties(memdebug_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden INTERPROCEDURAL_OPTIMIZATION OFF)

# Whatever the flags of the build around it: always fast, always unwindable, and free of
# instrumentation that would need more than libc or call back into malloc.
target_compile_options(memdebug_objects PRIVATE
  -O2 -U_FORTIFY_SOURCE -fasynchronous-unwind-tables -fno-lto -fno-sanitize=all -fno-strict-aliasing
  -fno-builtin-malloc -fno-builtin-calloc -fno-builtin-free -fno-tree-slp-vectorize -fno-plt)
# Every program links the runtime, and every report has its debug information read. Lines will do.
target_compile_options(memdebug_objects PRIVATE $<$<CONFIG:RelWithDebInfo>:-g1>)
include(CheckCCompilerFlag)
check_c_compiler_flag("-Werror -mno-outline-atomics" MEMDEBUG_HAS_INLINE_ATOMICS)
if(MEMDEBUG_HAS_INLINE_ATOMICS)
  target_compile_options(memdebug_objects PRIVATE -mno-outline-atomics)
endif()

# Rewritten code comes here with none of its registers saved.
set_source_files_properties(access/quick_answer.c access/loans.c values/quick_doubt.c
                            crossings/threads.c PROPERTIES COMPILE_OPTIONS -mgeneral-regs-only)

# Processors of the Skylake family decode a jump slowly if it crosses a 32-byte boundary. Clang takes
# the first form, and GCC the second.
set(pad_jumps -mbranches-within-32B-boundaries)
check_c_compiler_flag("-Werror ${pad_jumps}" MEMDEBUG_COMPILER_PADS_JUMPS)
if(MEMDEBUG_COMPILER_PADS_JUMPS)
  target_compile_options(memdebug_objects PRIVATE ${pad_jumps})
else()
  check_c_compiler_flag("-Werror -Wa,${pad_jumps}" MEMDEBUG_ASSEMBLER_PADS_JUMPS)
  if(MEMDEBUG_ASSEMBLER_PADS_JUMPS)
    target_compile_options(memdebug_objects PRIVATE "-Wa,${pad_jumps}")
  endif()
endif()

foreach(dialect gnu2 desc)
  check_c_compiler_flag("-Werror -mtls-dialect=${dialect}" MEMDEBUG_HAS_TLS_${dialect})
  if(MEMDEBUG_HAS_TLS_${dialect})
    target_compile_options(memdebug_objects PRIVATE -mtls-dialect=${dialect} -DMDBG_TLS_DESCRIPTORS)
  endif()
endforeach()

add_library(memdebug_static STATIC $<TARGET_OBJECTS:memdebug_objects>)
add_library(memdebug_shared SHARED $<TARGET_OBJECTS:memdebug_objects>)
set_target_properties(memdebug_static memdebug_shared PROPERTIES OUTPUT_NAME memdebug)
set_target_properties(memdebug_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(memdebug_static INTERFACE include)
target_include_directories(memdebug_shared INTERFACE include)

# Blocks outlive the plugin that made them, so the library must too. Lazy binding could allocate.
target_link_options(memdebug_shared PRIVATE "LINKER:-z,nodelete" "LINKER:-z,now" -pthread)

# What an executable that holds the runtime must export to its libraries and plugins.
configure_file(exports.list "${PROJECT_BINARY_DIR}/lib/memdebug/exports.list" COPYONLY)
