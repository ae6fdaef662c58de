/* Small blocks. Each arena caches vacant slots by size class; a slot may sit in any arena's cache,
 * and goes back to the arena that owns its slab when that cache overflows. */
#ifndef MDBG_HEAP_SLABS_H
#define MDBG_HEAP_SLABS_H

#include "heap/arena.h"
#include "heap/layout.h"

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
uintptr_t mdbg_slab_allocate(struct arena *arena, const struct request *request);

ALWAYS_INLINE void record_new_block(struct block *block, struct extent extent, bool own,
                                    uint64_t origin)
{
    *block = (struct block){.size = (uint16_t)length_of(extent.body),
                            .lead = (uint16_t)length_of(low_guard_of(extent)),
                            .status = BLOCK_LIVE | (own ? BLOCK_OWN : 0),
                            .origin = origin};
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
