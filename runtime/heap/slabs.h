/* Small blocks. Each arena caches vacant slots by size class; a slot may sit in any arena's cache,
 * and goes back to the arena that owns its slab when that cache overflows. */
#ifndef MDBG_HEAP_SLABS_H
#define MDBG_HEAP_SLABS_H

#include "heap/arena.h"
#include "heap/layout.h"

void mdbg_cache_make_room(struct slot_cache *cache);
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

ALWAYS_INLINE void record_new_block(struct block *block, struct extent extent, bool own, bool plain,
                                    uint64_t origin)
{
    uint64_t status = BLOCK_LIVE | (own ? BLOCK_OWN : 0) | (plain ? BLOCK_PLAIN : 0);
    uint64_t first_half =
        length_of(extent.body) | length_of(low_guard_of(extent)) << 16 | status << 32;
    memcpy(block, &first_half, sizeof first_half);
    block->origin = origin;
}

/* For slots of up to 1 KiB. Written so that compilers fold it into one address. */
ALWAYS_INLINE struct slot_cache *cache_for_small_slots(struct arena *arena, size_t slot_size)
{
    return (struct slot_cache *)((char *)arena->caches +
                                 (slot_size * (sizeof(struct slot_cache) / BLOCK_ALIGNMENT)));
}

/* Makes a slot that has left quarantine available again. */
ALWAYS_INLINE void slab_recycle(struct arena *arena, struct spare_slot slot)
{
    size_t size = spare_size(slot);
    struct slot_cache *cache = LIKELY(size <= KIB) ? cache_for_small_slots(arena, size)
                                                   : &arena->caches[size_class_for(size)];
    slot.block->status |= BLOCK_RELEASED;
    if (UNLIKELY(cache->top == cache->ceiling))
        mdbg_cache_make_room(cache);
    *cache->top++ = slot;
}

#endif
