#include "alloc/resize.h"

#include "alloc/host.h"
#include "heap/singles.h"
#include "os/process.h"

/* To the rest of the runtime this is a free and an allocation, so block numbers do not depend on
 * where a block happens to lie. */
static bool resize_in_place(const struct call *call, struct slot slot, size_t size)
{
    struct block *block = slot.block;
    size_t old_size = size_of(slot);
    bool own = call->own;
    if ((block->status & ~BLOCK_OWN) != BLOCK_LIVE)
        return false;
    struct work work = work_begin();
    bool done = !ANY_MODE(forbids_resize_in_place, own, arena_next_number(work.arena, own)) &&
                mdbg_resize_in_place(slot, size);
    if (done) {
        arena_count_free(work.arena, block->status, old_size);
        block->origin = arena_count_allocation(work.arena, call->site, own, size);
        block->status = BLOCK_LIVE | (own ? BLOCK_OWN : 0);
    }
    work_end(work);
    if (done)
        mdbg_announce_block(call, extent_of(slot).body.start, size);
    return done;
}

void *mdbg_resize_begun(struct call *call, void *old, size_t size)
{
    struct slot from;
    struct slot to;
    call->resizing = old;
    if (!mdbg_vet_block(call, (uintptr_t)old, &from) || must_fail(call, size))
        return mdbg_allocation_failed(call, size);
    size_t old_size = size_of(from);
    bool large = min_size(size, old_size) > LARGEST_ALWAYS_MOVED && size < PTRDIFF_MAX;
    if (large && resize_in_place(call, from, size))
        return old;
    bool creeps = large && size > old_size && size - old_size < old_size / 4;
    void *moved = mdbg_allocate_begun(
        call, (struct request){.size = size, .headroom = creeps ? size / 2 : 0});
    if (!moved || !slot_at((uintptr_t)moved, &to))
        return moved;
    mdbg_move_body(from, to, min_size(size, old_size));
    mdbg_release_begun(call, (uintptr_t)old);
    return moved;
}

void *mdbg_resize(struct call call, void *old, size_t size)
{
    if (!old)
        return mdbg_allocate(call, (struct request){.size = size});
    if (!mdbg_call_begin(&call, size > 0) || is_the_hosts(old))
        return mdbg_host_resize(old, size);
    if (size > 0 || !mdbg_libc_is_glibc())
        return mdbg_resize_begun(&call, old, size);
    mdbg_release_begun(&call, (uintptr_t)old);
    return NULL;
}
