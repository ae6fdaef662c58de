/* realloc. A small block always moves, so that a stale pointer to it is caught. */
#ifndef MDBG_ALLOC_RESIZE_H
#define MDBG_ALLOC_RESIZE_H

#include "alloc/allocate.h"
#include "alloc/release.h"

/* Moving larger ones each time would make a loop of small steps quadratic. */
enum {
    LARGEST_ALWAYS_MOVED = 4 * KIB
};

/* A size of 0 is treated as this system's libc treats it. */
void *mdbg_resize(struct call call, void *old, size_t size);

/* The same for a call that has begun and a pointer that is neither NULL nor the host's. A size of 0
 * gives a live block. */
void *mdbg_resize_begun(struct call *call, void *old, size_t size);

ALWAYS_INLINE void *resize(struct call call, void *old, size_t size)
{
    if (!old)
        return allocate(call, size, false);
    void *moved = resize_fast(&call, (uintptr_t)old, size);
    return LIKELY(moved) ? moved : mdbg_resize(SPELLED_OUT(call), old, size);
}

#endif
