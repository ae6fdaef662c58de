/* realloc. A small block always moves, so that a stale pointer to it is caught. */
#ifndef MDBG_API_RESIZE_H
#define MDBG_API_RESIZE_H

#include "api/allocate.h"
#include "api/release.h"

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
    struct extent extent = {0};
    if (!may_take_fast_path() || size - 1 >= LARGEST_ALWAYS_MOVED ||
        (old && !plain_block_at((uintptr_t)old, &extent)))
        return mdbg_resize(SPELLED_OUT(call), old, size);
    void *moved = allocate(call, size, false);
    if (moved && old) {
        memcpy(moved, old, min_size(size, extent.body.end - extent.body.start));
        release(call, old);
    }
    return moved;
}

#endif
