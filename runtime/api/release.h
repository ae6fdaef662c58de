/* Freeing blocks. None of this changes errno. */
#ifndef MDBG_API_RELEASE_H
#define MDBG_API_RELEASE_H

#include "api/call.h"
#include "api/wrappers.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/slabs.h"

void mdbg_release(struct call call, void *pointer);

/* The same for a call that has begun, and a pointer that is neither NULL nor the host's. */
void mdbg_release_begun(const struct call *call, uintptr_t address);

/* Finds the live block at an address and checks its guards. Reports whatever is wrong, and returns
 * false if there is no such block. */
bool mdbg_vet_block(const struct call *call, uintptr_t address, struct slot *slot);

/* Empties this thread's quarantines and caches, and unmaps what that leaves vacant. */
void mdbg_release_spare_memory(const struct call *call);

/* Blocks leave the quarantine in batches, whose memory can be fetched ahead. */
static inline bool quarantine_is_due(const struct arena *arena)
{
    return arena->quarantines[QUARANTINE_SMALL].bytes >
           mdbg_layout.quarantine_bytes + mdbg_layout.quarantine_slack;
}

void mdbg_evict_for(struct call call);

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

ALWAYS_INLINE void quarantine_slot(struct arena *arena, struct block *block, struct range whole)
{
    struct spare_slot slot = spare_slot(block, whole.start, whole.end - whole.start);
    fill_run(whole, mdbg_layout.freed_pattern);
    if (UNLIKELY(!quarantine_add(&arena->quarantines[QUARANTINE_SMALL], slot, spare_size(slot))))
        slab_recycle(arena, slot);
}

/* Finds a live block in a slab that needs no special care. */
ALWAYS_INLINE struct block *plain_block_at(uintptr_t address, struct extent *extent)
{
    const struct span *span = span_at(address);
    if (UNLIKELY(!span || span->kind != SPAN_SLAB))
        return NULL;
    size_t index = slot_index_at(span, address);
    if (UNLIKELY(index >= span->used_slots))
        return NULL;
    struct block *block = &span->blocks[index];
    *extent = slab_extent(block, span->range.start + (index * span->slot_size), span->slot_size);
    return LIKELY((block->status & ~BLOCK_OWN) == BLOCK_LIVE && extent->body.start == address)
               ? block
               : NULL;
}

/* False, with nothing done, if another thread has freed the block meanwhile. */
ALWAYS_INLINE bool release_plain_block(struct call call, struct block *block, struct extent extent)
{
    busy_begin();
    uint32_t site = site_charged_for(call.place, call.line);
    uint32_t status = BLOCK_LIVE | (block->status & BLOCK_OWN);
    struct arena *arena = arena_lock();
    bool claimed = claim_block(block, status, site);
    if (LIKELY(claimed)) {
        arena_count_free(arena, status, length_of(extent.body));
        quarantine_slot(arena, block, extent.whole);
    }
    bool due = quarantine_is_due(arena);
    arena_unlock(arena);
    busy_end(false);
    if (UNLIKELY(due))
        mdbg_evict_for(SPELLED_OUT(call));
    return claimed;
}

ALWAYS_INLINE void release(struct call call, void *pointer)
{
    if (may_take_fast_path()) {
        struct extent extent;
        if (!pointer)
            return;
        struct block *block = plain_block_at((uintptr_t)pointer, &extent);
        if (LIKELY(block && slab_guards_intact(extent, mdbg_layout.guard_pattern) &&
                   release_plain_block(call, block, extent)))
            return;
    }
    mdbg_release(SPELLED_OUT(call), pointer);
}

#endif
