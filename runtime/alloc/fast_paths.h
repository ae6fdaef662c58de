/* The fast paths: a small block with the default guards, in a thread's own arena, with no mode
 * on. They give up, with nothing done, at anything unusual. */
#ifndef MDBG_ALLOC_FAST_PATHS_H
#define MDBG_ALLOC_FAST_PATHS_H

#include "call/budgets.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/slabs.h"

/* Locks this thread's arena, or gives NULL. */
ALWAYS_INLINE struct arena *fast_begin(const struct call *call)
{
    struct arena *arena = mdbg_thread.fast_arena;
    /* Inside a wrapper it is only the site that the fast paths cannot find. */
    if (call->site != 0 && !mdbg_thread.marked_busy)
        arena = mdbg_thread.owned_arena;
    if (UNLIKELY(!arena) || UNLIKELY(slow_reasons() != 0) ||
        UNLIKELY(arena_has_owner_inside(arena)))
        return NULL;
    return arena_enter_as_owner(arena) ? arena : NULL;
}

ALWAYS_INLINE bool find_site(struct arena *arena, const struct call *call, uint32_t *site)
{
    *site = call->site;
    if (*site == 0 && !find_busy_site(arena, call, __builtin_dwarf_cfa(), site))
        return false;
    if (call->own)
        mdbg_thread.last_own_site = *site;
    return true;
}

ALWAYS_INLINE size_t fast_slot_size(size_t size)
{
    return round_up(size + ((size_t)2 * VECTOR_BYTES), BLOCK_ALIGNMENT);
}

ALWAYS_INLINE struct slot_cache *fast_cache(struct arena *arena, size_t size)
{
    return cache_for_small_slots(arena, fast_slot_size(size));
}

ALWAYS_INLINE bool can_make_block(struct arena *arena, bool own, size_t size)
{
    return LIKELY(size - 1 < mdbg_layout.largest_fast) &&
           LIKELY(fast_cache(arena, size)->top != fast_cache(arena, size)->bottom) &&
           LIKELY(arena_has_number(arena, own));
}

ALWAYS_INLINE void *make_block(struct arena *arena, uint32_t site, bool own, size_t size,
                               bool zeroed)
{
    uint64_t origin = arena_take_number(arena, site, own, size);
    const struct spare_slot *slot = --fast_cache(arena, size)->top;
    /* Below the bottom of this cache is another's, so this does no harm. */
    spare_fetch(slot[-1]);
    struct range whole = {spare_start(*slot), spare_start(*slot) + fast_slot_size(size)};
    struct extent extent = {whole, {whole.start + VECTOR_BYTES, whole.start + VECTOR_BYTES + size}};
    record_new_block(slot->block, extent, own, true, origin);
    fill_inside_short_run(whole, zeroed ? vector_of(0) : mdbg_layout.new_pattern);
    fill_narrow_guards(extent);
    return pointer_to(extent.body.start);
}

ALWAYS_INLINE void *allocate_fast(const struct call *call, size_t size, bool zeroed)
{
    struct arena *arena = fast_begin(call);
    uint32_t site;
    if (!arena)
        return NULL;
    if (!find_site(arena, call, &site) || !can_make_block(arena, call->own, size)) {
        arena_leave_as_owner(arena);
        return NULL;
    }
    void *block = make_block(arena, site, call->own, size, zeroed);
    arena_leave_as_owner(arena);
    ASSUME(block);
    return block;
}

struct plain_block {
    struct block *block;
    struct extent extent;
    uint32_t status;
};

/* Finds a live, undamaged block that a fast path can free, if it is in this span. */
ALWAYS_INLINE bool find_plain_block(const struct span *span, uintptr_t address,
                                    struct plain_block *found)
{
    uintptr_t start = address - VECTOR_BYTES;
    size_t offset = start - span->range.start;
    if (UNLIKELY(offset >= span->used_bytes))
        return false;
    size_t index = slot_index_at(span, start);
    size_t slot_size = span->slot_size;
    if (UNLIKELY(offset != index * slot_size))
        return false;
    struct block *block = &span->blocks[index];
    *found = (struct plain_block){
        block, {{start, start + slot_size}, {address, address + block->size}}, block->status};
    return LIKELY((found->status & ~BLOCK_OWN) == (BLOCK_LIVE | BLOCK_PLAIN)) &&
           LIKELY(narrow_guards_intact(found->extent, mdbg_layout.guard_pattern));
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
ALWAYS_INLINE bool can_retire_block(const struct arena *arena)
{
    const struct quarantine *quarantine = &arena->quarantines[QUARANTINE_SMALL];
    return LIKELY(quarantine->bytes < mdbg_layout.quarantine_limit) &&
           LIKELY(quarantine_has_room(quarantine));
}

ALWAYS_INLINE void retire_block(struct arena *arena, struct plain_block plain)
{
    struct range whole = plain.extent.whole;
    arena_count_free(arena, plain.status, length_of(plain.extent.body));
    quarantine_append(&arena->quarantines[QUARANTINE_SMALL],
                      spare_slot(plain.block, whole.start, length_of(whole)), length_of(whole));
    fill_short_run(whole, mdbg_layout.freed_pattern);
}

/* `span` is NULL, or the one that is likely to hold the address. */
ALWAYS_INLINE bool release_fast(const struct call *call, const struct span *span, uintptr_t address)
{
    struct arena *arena = LIKELY(span) ? fast_begin(call) : NULL;
    struct plain_block plain;
    uint32_t site;
    if (!arena)
        return false;
    if (!find_site(arena, call, &site) || !can_retire_block(arena) ||
        !find_plain_block(span, address, &plain) ||
        UNLIKELY(!claim_block(plain.block, plain.status, site))) {
        arena_leave_as_owner(arena);
        return false;
    }
    retire_block(arena, plain);
    arena_leave_as_owner(arena);
    return true;
}

ALWAYS_INLINE void *resize_fast(const struct call *call, uintptr_t old, size_t size)
{
    const struct span *span = likely_span_at(old);
    struct arena *arena = LIKELY(span) ? fast_begin(call) : NULL;
    struct plain_block plain;
    uint32_t site;
    if (!arena)
        return NULL;
    if (!find_site(arena, call, &site) || !can_make_block(arena, call->own, size) ||
        !can_retire_block(arena) || !find_plain_block(span, old, &plain) ||
        UNLIKELY(!claim_block(plain.block, plain.status, site))) {
        arena_leave_as_owner(arena);
        return NULL;
    }
    void *moved = make_block(arena, site, call->own, size, false);
    memcpy(moved, pointer_to(old), min_size(size, length_of(plain.extent.body)));
    retire_block(arena, plain);
    arena_leave_as_owner(arena);
    return moved;
}

#endif
