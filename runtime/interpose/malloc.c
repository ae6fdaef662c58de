#include "interpose/malloc.h"

#include "alloc/host.h"
#include "alloc/resize.h"
#include "os/memory.h"

#include <malloc.h>
#include <stdlib.h>

/* Pulls in the rest of the family: one missing name would bring libc's allocator into a static
 * link. */
__attribute__((used)) static int (*const rest_of_family)(size_t) = malloc_trim;

void *mdbg_malloc_for_libraries(size_t size)
{
    return allocate(LIBRARY_CALL("malloc"), size, false);
}

void *mdbg_calloc_for_libraries(size_t count, size_t size)
{
    return allocate(LIBRARY_CALL("calloc"), array_size(count, size), true);
}

void *mdbg_realloc_for_libraries(void *old, size_t size)
{
    if (is_the_hosts(old))
        return mdbg_host_resize(old, size);
    return resize(LIBRARY_CALL("realloc"), old, size);
}

ALWAYS_INLINE void release_or_hand_back(struct call call, void *pointer)
{
    /* A host's own calls are none of a plugin's business, and there are many. */
    if (is_the_hosts(pointer))
        mdbg_host_free(pointer);
    else
        release(call, pointer);
}

void mdbg_free_for_libraries(void *pointer)
{
    release_or_hand_back(LIBRARY_CALL("free"), pointer);
}

/* Not aliases of free: Valgrind replaces by address, and would take each free for a sized one. */
void mdbg_free_sized_for_libraries(void *pointer)
{
    release_or_hand_back(LIBRARY_CALL("free_sized"), pointer);
}

void mdbg_free_aligned_sized_for_libraries(void *pointer)
{
    release_or_hand_back(LIBRARY_CALL("free_aligned_sized"), pointer);
}

void *mdbg_memalign_for_libraries(size_t alignment, size_t size)
{
    return mdbg_memalign(LIBRARY_CALL("memalign"), alignment, size);
}

void *mdbg_aligned_alloc_for_libraries(size_t alignment, size_t size)
{
    return mdbg_aligned_alloc(LIBRARY_CALL("aligned_alloc"), alignment, size);
}

int mdbg_posix_memalign_for_libraries(void **result, size_t alignment, size_t size)
{
    return mdbg_posix_memalign(LIBRARY_CALL("posix_memalign"), result, alignment, size);
}

/* The size asked for, since every other byte of the slot is a guard. */
size_t mdbg_malloc_usable_size_for_libraries(void *pointer)
{
    struct slot slot;
    if (live_block_at((uintptr_t)pointer, &slot))
        return size_of(slot);
    return is_the_hosts(pointer) || (slow_reasons() & SLOW_PASS_THROUGH)
               ? mdbg_host_usable_size(pointer)
               : 0;
}

#define STANDS_FOR(name) WEAK __attribute__((alias("mdbg_" #name "_for_libraries")))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *malloc(size_t) STANDS_FOR(malloc);
void *calloc(size_t, size_t) STANDS_FOR(calloc);
void *realloc(void *, size_t) STANDS_FOR(realloc);
void free(void *) STANDS_FOR(free);
void *memalign(size_t, size_t) STANDS_FOR(memalign);
void *aligned_alloc(size_t, size_t) STANDS_FOR(aligned_alloc);
int posix_memalign(void **, size_t, size_t) STANDS_FOR(posix_memalign);
size_t malloc_usable_size(void *) STANDS_FOR(malloc_usable_size);

WEAK void *valloc(size_t size)
{
    return mdbg_memalign(LIBRARY_CALL("valloc"), mdbg_page_size(), size);
}

WEAK void *pvalloc(size_t size)
{
    return mdbg_pvalloc(LIBRARY_CALL("pvalloc"), size);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* C23's. Their further arguments are hints, and no libc before it declares them. */
void sized_free(void *) __asm__("free_sized") STANDS_FOR(free_sized);
void aligned_sized_free(void *) __asm__("free_aligned_sized") STANDS_FOR(free_aligned_sized);
