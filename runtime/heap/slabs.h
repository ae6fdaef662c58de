/* Small blocks. Each arena caches vacant slots by size class; a slot may sit in any arena's cache,
 * and goes back to the arena that owns its slab when that cache overflows. */
#ifndef MDBG_HEAP_SLABS_H
#define MDBG_HEAP_SLABS_H

#include "heap/arena.h"
#include "heap/layout.h"

bool mdbg_cache_refill(struct arena *arena, unsigned size_class);
void mdbg_cache_make_room(struct arena *arena, unsigned size_class);
void mdbg_caches_empty(struct arena *arena);

/* The slot bytes that a request needs, or more than LARGEST_SLOT. An empty block takes no less than
 * SMALLEST_SLOT. */
static inline size_t slab_bytes_for(size_t size, size_t alignment)
{
    return mdbg_layout.low_guard + (alignment - BLOCK_ALIGNMENT) + max_size(size, 1) +
           mdbg_layout.high_guard;
}

/* Returns the body's address, or 0. */
ALWAYS_INLINE uintptr_t slab_allocate(struct arena *arena, struct request request)
{
    unsigned size_class =
        size_class_for(slab_bytes_for(request.size + request.headroom, request.alignment));
    struct slot_cache *cache = &arena->caches[size_class];
    if (UNLIKELY(cache->count == 0) && !mdbg_cache_refill(arena, size_class))
        return 0;
    struct spare_slot slot = cache->slots[--cache->count];
    struct range whole = {spare_start(slot), spare_start(slot) + spare_size(slot)};
    uintptr_t body = round_up(whole.start + mdbg_layout.low_guard, request.alignment);
    uint64_t origin = arena_count_allocation(arena, request.site, request.own, request.size);
    *slot.block = (struct block){.size = (uint16_t)request.size,
                                 .lead = (uint16_t)(body - whole.start),
                                 .status = BLOCK_LIVE | (request.own ? BLOCK_OWN : 0),
                                 .origin = origin};
    if (request.zeroed)
        fill_run(whole, vector_of(0));
    else if (LIKELY(mdbg_layout.fills_new_blocks))
        fill_run(whole, mdbg_layout.new_pattern);
    struct extent extent = {whole, {body, body + request.size}};
    if (LIKELY(has_narrow_guards(extent))) {
        vector_store(whole.start, mdbg_layout.guard_pattern);
        fill_at_ends(high_guard_of(extent), 0, mdbg_layout.guard_pattern);
    } else {
        fill_range(low_guard_of(extent), GUARD_BYTE);
        fill_range(high_guard_of(extent), GUARD_BYTE);
    }
    return body;
}

/* Makes a slot that has left quarantine available again. */
ALWAYS_INLINE void slab_recycle(struct arena *arena, struct spare_slot slot)
{
    unsigned size_class = size_class_for(spare_size(slot));
    struct slot_cache *cache = &arena->caches[size_class];
    slot.block->status |= BLOCK_RELEASED;
    if (UNLIKELY(cache->count == cache->limit))
        mdbg_cache_make_room(arena, size_class);
    cache->slots[cache->count++] = slot;
}

#endif
