/* The malloc family, for code that was not rewritten. These names always mean our definitions; the
 * standard names are weak aliases, which a program's own allocator overrides. */
#ifndef MDBG_INTERPOSE_MALLOC_H
#define MDBG_INTERPOSE_MALLOC_H

#include "base/compiler.h"

HIDDEN void *mdbg_malloc_for_libraries(size_t size);
HIDDEN void *mdbg_calloc_for_libraries(size_t count, size_t size);
HIDDEN void *mdbg_realloc_for_libraries(void *old, size_t size);
HIDDEN void mdbg_free_for_libraries(void *pointer);
HIDDEN void mdbg_free_sized_for_libraries(void *pointer);
HIDDEN void mdbg_free_aligned_sized_for_libraries(void *pointer);
HIDDEN void *mdbg_memalign_for_libraries(size_t alignment, size_t size);
HIDDEN void *mdbg_aligned_alloc_for_libraries(size_t alignment, size_t size);
HIDDEN int mdbg_posix_memalign_for_libraries(void **result, size_t alignment, size_t size);
HIDDEN size_t mdbg_malloc_usable_size_for_libraries(void *pointer);

#endif
