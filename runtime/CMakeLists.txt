# One set of objects makes both libraries, and the archive serves glibc and musl alike.
add_library(memdebug_objects OBJECT
  api/access.c
  api/allocate.c
  api/call.c
  api/calls.c
  api/checked_io.c
  api/checked_memory.c
  api/checked_printing.c
  api/checked_strings.c
  api/checkpoints.c
  api/crashes.c
  api/errors.c
  api/exit.c
  api/faults.c
  api/fork.c
  api/formats.c
  api/host.c
  api/malloc.c
  api/malloc_tuning.c
  api/observers.c
  api/pools.c
  api/profile.c
  api/release.c
  api/resize.c
  api/settings.c
  api/start.c
  api/string_calls.c
  api/validation.c
  api/watch.c
  api/wrappers.c
  base/intervals.c
  base/options.c
  base/sort.c
  base/text.c
  check/chunks.c
  check/closed.c
  check/grounds.c
  check/guards.c
  check/leaks.c
  check/pointers.c
  check/scan.c
  check/slab_scan.c
  check/validate.c
  check/written_pages.c
  heap/arena.c
  heap/intern.c
  heap/layout.c
  heap/page_map.c
  heap/pools.c
  heap/quarantine.c
  heap/records.c
  heap/singles.c
  heap/sites.c
  heap/slabs.c
  heap/spans.c
  os/bytes.c
  os/child.c
  os/cpu.c
  os/file.c
  os/frame_info.c
  os/imports.c
  os/lock.c
  os/mappings.c
  os/memory.c
  os/modules.c
  os/process.c
  os/roots.c
  os/signals.c
  os/standard_error.c
  os/threads.c
  os/unwind.c
  os/watchpoint.c
  os/write_tracking.c
  report/as_json.c
  report/as_text.c
  report/listing.c
  report/locations.c
  report/output.c
  report/report.c
  report/story.c
  report/suppressions.c
  report/symbols.c
  report/wording.c
)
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

add_subdirectory(compat)
