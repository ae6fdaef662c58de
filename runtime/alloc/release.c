#include "alloc/release.h"

#include "alloc/host.h"
#include "alloc/long_quarantine.h"
#include "call/errors.h"
#include "call/mode.h"
#include "check/pointers.h"
#include "check/written_pages.h"
#include "heap/singles.h"
#include "heap/spans.h"
#include "heap/summary.h"
#include "pools/requests.h"

/* Recycles the oldest small blocks until `most_bytes` are left. Stops at one whose damage has not
 * been reported, and returns its address; else 0. */
ALWAYS_INLINE uintptr_t evict_slots_inline(struct arena *arena, size_t most_bytes)
{
    struct quarantine *quarantine = &arena->quarantines[QUARANTINE_SMALL];
    const vector pattern = mdbg_layout.freed_pattern;
    struct spare_slot *oldest = quarantine->oldest;
    size_t bytes = quarantine->bytes;
    for (; bytes > most_bytes; oldest++) {
        struct spare_slot slot = *oldest;
        spare_fetch(oldest[QUARANTINE_LOOKAHEAD]);
        if (UNLIKELY(!run_is(spare_range(slot), pattern)) && !(slot.block->status & BLOCK_REPORTED))
            break;
        bytes -= spare_size(slot);
        if (UNLIKELY(slot.block->status & BLOCK_HELD_TWICE))
            slot.block->status &= ~(uint32_t)BLOCK_HELD_TWICE;
        else
            slab_recycle(arena, slot);
    }
    quarantine->oldest = oldest;
    quarantine->bytes = bytes;
    return bytes > most_bytes ? spare_start(*oldest) : 0;
}

WITH_BEST_VECTORS(uintptr_t, evict_slots, (struct arena * arena, size_t most_bytes),
                  (arena, most_bytes))

/* Like evict_slots. */
static uintptr_t evict_singles(struct arena *arena, int queue, bool all)
{
    struct quarantine *quarantine = &arena->quarantines[queue];
    while (quarantine_count(quarantine) > 0 && (all || mdbg_singles_overflow(arena, queue))) {
        struct span *span = span_at(spare_start(*quarantine->oldest));
        if (!(span->blocks->status & BLOCK_REPORTED) && !mdbg_block_intact(slot_at_index(span, 0)))
            return span->range.start;
        quarantine_drop_oldest(quarantine, span->range.end - span->range.start);
        if (span->blocks->status & BLOCK_HELD_TWICE)
            mdbg_hand_over_span(arena, span);
        else
            mdbg_span_release(span);
    }
    return 0;
}

static void evict(const struct call *call, bool all)
{
    for (;;) {
        struct work work = work_begin();
        uintptr_t damaged = 0;
        if (all || UNLIKELY(long_quarantine_needs_thinning(work.arena)))
            damaged = mdbg_thin_long_quarantine(work.arena, all ? 0 : long_quarantine_budget());
        if (!damaged)
            damaged = evict_slots(work.arena, all ? 0 : mdbg_layout.quarantine_bytes);
        for (int queue = QUARANTINE_LARGE; queue < QUARANTINE_COUNT && !damaged; queue++)
            damaged = evict_singles(work.arena, queue, all);
        if (all)
            mdbg_caches_empty(work.arena);
        mdbg_arena_flush_tally_if_due(work.arena);
        work_end(work);
        if (!damaged)
            return;
        mdbg_raise_damage_at(call, damaged);
    }
}

void mdbg_release_spare_memory(const struct call *call)
{
    if (thread_is_busy())
        return;
    evict(call, true);
    bool was_busy = heap_hold();
    mdbg_spans_trim();
    heap_release(was_busy);
}

COLD static void raise_bad_free(const struct call *call, uintptr_t address)
{
    struct finding finding;
    mdbg_diagnose_free(address, &finding);
    finding.access.function = call->function;
    mdbg_raise(call, &finding);
}

bool mdbg_vet_block(const struct call *call, uintptr_t address, struct slot *slot)
{
    if (!live_block_at(address, slot)) {
        raise_bad_free(call, address);
        return false;
    }
    if (!mdbg_block_intact(*slot))
        mdbg_raise_damage_at(call, address);
    if (slot->block->status & BLOCK_HOLDS_CHUNKS)
        mdbg_pools_lose_memory(call, extent_of(*slot).whole);
    return true;
}

static void quarantine_slot(struct work work, struct slot slot)
{
    struct range whole = extent_of(slot).whole;
    struct spare_slot spare = spare_slot(slot.block, whole.start, length_of(whole));
    fill_range(whole, byte_of(mdbg_layout.freed_pattern));
    if (!work.was_busy)
        mdbg_note_slot_written(whole.start);
    if (!quarantine_add(&work.arena->quarantines[QUARANTINE_SMALL], spare, length_of(whole)))
        slab_recycle(work.arena, spare);
}

/* Without room in its queue, a block would be recycled at once. */
static bool will_be_queued(struct arena *arena, struct slot slot)
{
    bool single = slot.span->kind == SPAN_SINGLE;
    const int last = single ? QUARANTINE_SEALED : QUARANTINE_SMALL;
    for (int queue = single ? QUARANTINE_LARGE : QUARANTINE_SMALL; queue <= last; queue++) {
        struct quarantine *quarantine = &arena->quarantines[queue];
        if (!quarantine_has_room(quarantine) && !mdbg_quarantine_make_room(quarantine))
            return false;
    }
    return true;
}

static bool retire(const struct call *call, struct slot slot)
{
    struct work work = work_begin();
    uint32_t status = slot.block->status;
    bool claimed =
        (status & BLOCK_STATE) == BLOCK_LIVE && claim_block(slot.block, status, call->site);
    if (claimed) {
        bool is_rare = call->usage != 0 && will_be_queued(work.arena, slot);
        arena_count_free(work.arena, status, size_of(slot));
        if (status & BLOCK_SUMMARISED)
            erase_summary_of(slot);
        if (slot.span->kind == SPAN_SINGLE)
            mdbg_single_retire(work.arena, slot.span);
        else
            quarantine_slot(work, slot);
        if (is_rare)
            mdbg_hold_long(work.arena, slot, call->usage);
    }
    work_end(work);
    return claimed;
}

void mdbg_release_begun(const struct call *call, uintptr_t address)
{
    struct slot slot;
    /* It may be only the site or the span that took longer to find. */
    if (call->usage == 0 && release_fast(call, span_at(address), address))
        return;
    if (!mdbg_vet_block(call, address, &slot))
        return;
    if (!thread_is_busy())
        TELL_MODES(freeing, call, mdbg_block_info(slot));
    if (!retire(call, slot)) {
        raise_bad_free(call, address);
        return;
    }
    TELL_MODES(bounds_changed, mdbg_block_info(slot));
    evict(call, false);
}

void mdbg_release(struct call call, void *pointer)
{
    if (!mdbg_call_begin(&call, false) || is_the_hosts(pointer))
        mdbg_host_free(pointer);
    else if (pointer)
        mdbg_release_begun(&call, (uintptr_t)pointer);
}
