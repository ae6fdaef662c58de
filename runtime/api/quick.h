/* The fast paths: a small block with the default guards, in a thread's own arena, with no detour
 * on. They call nothing, and give up, with nothing done, at anything unusual. */
#ifndef MDBG_API_QUICK_H
#define MDBG_API_QUICK_H

#include "api/call.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/slabs.h"

/* 0 unless it takes one look to tell. */
ALWAYS_INLINE uint32_t quick_site(const struct call *call)
{
    return LIKELY(mdbg_thread.wrappers.depth == 0) ? known_site_of(call->place, call->line) : 0;
}

ALWAYS_INLINE void quick_end(struct arena *arena)
{
    arena_leave_as_tenant(arena);
    busy_end(false);
}

ALWAYS_INLINE struct arena *quick_begin(void)
{
    struct arena *arena = mdbg_thread.rented_arena;
    if (UNLIKELY(!arena || detours() != 0 || mdbg_thread.busy))
        return NULL;
    busy_begin();
    if (LIKELY(arena_enter_as_tenant(arena)))
        return arena;
    busy_end(false);
    return NULL;
}

ALWAYS_INLINE void *allocate_quickly(uint32_t site, bool own, size_t size, bool zeroed)
{
    struct arena *arena =
        LIKELY(site != 0 && size - 1 < mdbg_layout.largest_quick) ? quick_begin() : NULL;
    if (UNLIKELY(!arena))
        return NULL;
    size_t slot_size = round_up(size + ((size_t)2 * VECTOR_BYTES), BLOCK_ALIGNMENT);
    struct slot_cache *cache = &arena->caches[slot_size / BLOCK_ALIGNMENT];
    if (UNLIKELY(cache->count == 0 || !arena_has_number(arena, own))) {
        quick_end(arena);
        return NULL;
    }
    struct spare_slot slot = cache->slots[--cache->count];
    struct range whole = {spare_start(slot), spare_start(slot) + slot_size};
    struct extent extent = {whole, {whole.start + VECTOR_BYTES, whole.start + VECTOR_BYTES + size}};
    record_new_block(slot.block, extent, own, arena_take_number(arena, site, own, size));
    fill_short_run(whole, zeroed ? vector_of(0) : mdbg_layout.new_pattern);
    fill_narrow_guards(extent);
    quick_end(arena);
    return pointer_to(extent.body.start);
}

struct plain_block {
    struct block *block;
    struct extent extent;
};

/* Finds a live, undamaged block that a fast path can free. */
ALWAYS_INLINE bool find_plain_block(uintptr_t address, struct plain_block *found)
{
    const struct span *span = span_at(address);
    if (UNLIKELY(!span || span->slot_size - 1 >= LONGEST_SHORT_RUN))
        return false;
    size_t index = slot_index_at(span, address);
    uintptr_t start = address - VECTOR_BYTES;
    if (UNLIKELY(index >= span->used_slots ||
                 start != span->range.start + (index * span->slot_size)))
        return false;
    struct block *block = &span->blocks[index];
    *found = (struct plain_block){
        block, {{start, start + span->slot_size}, {address, address + block->size}}};
    return LIKELY((block->status & ~BLOCK_OWN) == BLOCK_LIVE && block->lead == VECTOR_BYTES &&
                  has_narrow_guards(found->extent) &&
                  narrow_guards_intact(found->extent, mdbg_layout.guard_pattern));
}

/* Marks a block as freed. False if another thread was first. */
ALWAYS_INLINE bool claim_block(struct block *block, uint32_t status, uint32_t site)
{
    uint32_t freed = site << BLOCK_FLAG_BITS | (status & BLOCK_OWN) | BLOCK_QUARANTINED;
    if (!single_threaded())
        return __atomic_compare_exchange_n(&block->status, &status, freed, false, __ATOMIC_RELAXED,
                                           __ATOMIC_RELAXED);
    block->status = freed;
    return true;
}

/* It gives up when blocks are due to leave the quarantine, which they do in batches. */
ALWAYS_INLINE bool release_quickly(uint32_t site, struct plain_block plain)
{
    struct arena *arena = LIKELY(site != 0) ? quick_begin() : NULL;
    if (UNLIKELY(!arena))
        return false;
    struct quarantine *quarantine = &arena->quarantines[QUARANTINE_SMALL];
    struct range whole = plain.extent.whole;
    uint32_t status = BLOCK_LIVE | (plain.block->status & BLOCK_OWN);
    if (UNLIKELY(quarantine->bytes >= mdbg_layout.quarantine_limit ||
                 quarantine_is_full(quarantine) || !claim_block(plain.block, status, site))) {
        quick_end(arena);
        return false;
    }
    arena_count_free(arena, status, length_of(plain.extent.body));
    quarantine_append(quarantine, spare_slot(plain.block, whole.start, length_of(whole)),
                      length_of(whole));
    fill_short_run(whole, mdbg_layout.freed_pattern);
    quick_end(arena);
    return true;
}

#endif
