#include "check/scan.h"

#include "base/options.h"
#include "check/guards.h"
#include "check/slab_scan.h"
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

static void scan_span(struct scan *scan, struct span *span, struct range range)
{
    size_t first = slot_index_at(span, range.start);
    size_t end = min_size(slot_index_at(span, range.end - 1) + 1, span->used_slots);
    size_t freed_bytes = 0;
    byte_test *test = mdbg_all_bytes_are;
    if (scan->engine == ENGINE_PORTABLE)
        test = mdbg_all_bytes_are_portable;
    else if (scan->engine == ENGINE_WALK)
        test = each_byte_is;
    bool cleared =
        span->kind == SPAN_SLAB && test == mdbg_all_bytes_are &&
        mdbg_slots_intact(span, (struct range){first, end}, scan->will_repeat, &freed_bytes);
    for (size_t i = first; i < end && !cleared; i++) {
        if (!mdbg_block_intact_within(slot_at_index(span, i), range, test))
            note_damage(scan, slot_at_index(span, i));
    }
    if (first < end && span->kind == SPAN_SINGLE && !span->sealed &&
        block_state(span->blocks) != BLOCK_LIVE)
        freed_bytes = length_of(range);
    scan->work += 8 + end - min_size(first, end) + (freed_bytes / BYTES_PER_UNIT_OF_WORK);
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

static struct array spans; /* of struct span *, kept mapped between scans */

static void list_span(struct span *span, void *scan)
{
    struct span **listed = (struct span **)mdbg_array_push(&spans, sizeof(struct span *));
    if (listed)
        *listed = span;
    else
        scan_whole_span(span, scan);
}

void mdbg_scan_heap(struct scan *scan)
{
    /* Going to and fro, a scan starts with what the last one has left in the cache. */
    static bool went_forwards;
    went_forwards = !went_forwards;
    mdbg_each_span(went_forwards ? scan_whole_span : list_span, scan);
    while (spans.count > 0)
        scan_whole_span(((struct span **)spans.items)[--spans.count], scan);
}
