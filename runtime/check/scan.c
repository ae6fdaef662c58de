#include "check/scan.h"

#include "base/options.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/spans.h"

enum {
    BYTES_PER_UNIT_OF_WORK = 64
};

COLD static void note_damage(struct scan *scan, struct slot slot)
{
    if (slot.block->status & BLOCK_REPORTED)
        return;
    struct slot *noted = mdbg_array_push(&scan->damaged, sizeof slot);
    if (noted)
        *noted = slot;
    scan->overflowed |= !noted;
}

/* The naive check, against which the other engines are tested. */
static bool each_byte_is(struct range range, unsigned char byte)
{
    for (uintptr_t at = range.start; at < range.end; at++) {
        if (*(const unsigned char *)pointer_to(at) != byte)
            return false;
    }
    return true;
}

static void scan_slab_with_vectors(struct scan *scan, struct span *span, size_t first, size_t end)
{
    const vector guard = mdbg_layout.guard_pattern;
    const vector freed = mdbg_layout.freed_pattern;
    const size_t slot_size = span->slot_size;
    uintptr_t start = span->range.start + (first * slot_size);
    struct block *last = span->blocks + end;
    size_t freed_count = 0;
    for (struct block *block = span->blocks + first; block < last; block++, start += slot_size) {
        bool intact = true;
        if (LIKELY(block_state(block) == BLOCK_LIVE)) {
            intact = slab_guards_intact(slab_extent(block, start, slot_size), guard);
        } else if (block_state(block) == BLOCK_QUARANTINED) {
            intact = run_is((struct range){start, start + slot_size}, freed);
            freed_count++;
        }
        if (UNLIKELY(!intact))
            note_damage(scan, (struct slot){span, block});
    }
    scan->work += freed_count * slot_size / BYTES_PER_UNIT_OF_WORK;
}

static void scan_span(struct scan *scan, struct span *span, struct range range)
{
    size_t first = slot_index_at(span, range.start);
    size_t end = min_size(slot_index_at(span, range.end - 1) + 1, span->used_slots);
    byte_test *test = mdbg_all_bytes_are;
    if (scan->engine == ENGINE_PORTABLE)
        test = mdbg_all_bytes_are_portable;
    else if (scan->engine == ENGINE_WALK)
        test = each_byte_is;
    scan->work += 8 + end - min_size(first, end);
    if (span->kind == SPAN_SLAB && test == mdbg_all_bytes_are) {
        scan_slab_with_vectors(scan, span, first, end);
        return;
    }
    for (size_t i = first; i < end; i++) {
        if (!mdbg_block_intact_within(slot_at_index(span, i), range, test))
            note_damage(scan, slot_at_index(span, i));
    }
    if (first < end && span->kind == SPAN_SINGLE && !span->sealed &&
        block_state(span->blocks) != BLOCK_LIVE)
        scan->work += (range.end - range.start) / BYTES_PER_UNIT_OF_WORK;
}

void mdbg_scan_range(struct scan *scan, struct range range)
{
    while (range.start < range.end) {
        struct span *span = span_at(range.start);
        if (!span || span->kind == SPAN_NONE) {
            range.start = round_up(range.start + 1, UNIT_BYTES);
            continue;
        }
        scan_span(scan, span, range_overlap(range, span->range));
        range.start = span->range.end;
    }
}

static void scan_whole_span(struct span *span, void *scan)
{
    scan_span(scan, span, span->range);
}

void mdbg_scan_heap(struct scan *scan)
{
    mdbg_each_span(scan_whole_span, scan);
}
