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
    struct plain_block plain = {0};
    if (!old)
        return allocate(call, size, false);
    uint32_t site = find_plain_block((uintptr_t)old, &plain) ? quick_site(&call) : 0;
    void *moved = allocate_quickly(site, call.own, size, false);
    if (!moved)
        return mdbg_resize(SPELLED_OUT(call), old, size);
    memcpy(moved, old, min_size(size, length_of(plain.extent.body)));
    if (!release_quickly(site, plain))
        mdbg_release(SPELLED_OUT(call), old);
    return moved;
}

#endif
