#include "check/scan.h"

#include "base/options.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/spans.h"

enum {
    BYTES_PER_UNIT_OF_WORK = 64,
    FETCHED_AHEAD = 2 * KIB,
    CACHED_BYTES = 512 * KIB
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

/* Says whether some of a slab's blocks are all intact, without stopping to say which is not. Adds
 * to `freed_bytes` those of freed blocks that it has read. */
ALWAYS_INLINE bool slots_intact_inline(const struct span *span, size_t first, size_t end,
                                       size_t *freed_bytes)
{
    const vector guard = mdbg_layout.guard_pattern;
    const size_t slot_size = span->slot_size;

    const size_t least_narrow_size = slot_size - ((size_t)3 * VECTOR_BYTES);
    const struct block *last = span->blocks + end;
    uintptr_t start = span->range.start + (first * slot_size);
    vector differences = vector_of(0);
    bool intact = true;
    for (const struct block *block = span->blocks + first; block < last;) {
        if (LIKELY(block_state(block) == BLOCK_LIVE && block->lead == VECTOR_BYTES &&
                   block->size >= least_narrow_size)) {
            __builtin_prefetch(pointer_to(start + FETCHED_AHEAD));
            differences |=
                (vector_at(start) ^ guard) |
                differences_at_ends(
                    (struct range){start + VECTOR_BYTES + block->size, start + slot_size}, guard);
            start += slot_size;
            block++;
            continue;
        }
        struct extent extent = slab_extent(block, start, slot_size);
        unsigned state = block_state(block);
        /* Freed neighbours make one long run. */
        do {
            start += slot_size;
            block++;
        } while (block < last && state != BLOCK_LIVE && block_state(block) == state);
        if (state == BLOCK_LIVE) {
            differences |= differences_in(low_guard_of(extent), guard) |
                           differences_in(high_guard_of(extent), guard);
        } else if (state == BLOCK_QUARANTINED) {
            intact &= run_is((struct range){extent.whole.start, start}, mdbg_layout.freed_pattern);
            *freed_bytes += start - extent.whole.start;
        }
    }
    return intact && vector_is_zero(differences);
}

WITH_BEST_VECTORS(bool, slots_intact,
                  (const struct span *span, size_t first, size_t end, size_t *freed_bytes),
                  (span, first, end, freed_bytes))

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
    bool cleared = span->kind == SPAN_SLAB && test == mdbg_all_bytes_are &&
                   slots_intact(span, first, end, &freed_bytes);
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

/* The part of the heap that is in one stretch, by the bytes of slabs that come before it. */
struct stretch {
    struct scan *scan;
    struct range bytes;
    size_t passed;
};

static void scan_if_in_stretch(struct span *span, void *context)
{
    struct stretch *stretch = context;
    if (range_holds(stretch->bytes, stretch->passed))
        scan_span(stretch->scan, span, span->range);
    stretch->passed += (size_t)span->used_slots * span->slot_size;
}

void mdbg_scan_heap(struct scan *scan)
{
    /* Starts with what the last scan read last, which is still in the cache. */
    static size_t start;
    struct stretch later = {scan, {start, SIZE_MAX}, 0};
    mdbg_each_span(scan_if_in_stretch, &later);
    if (start > 0)
        mdbg_each_span(scan_if_in_stretch, &(struct stretch){scan, {0, start}, 0});
    start = later.passed > CACHED_BYTES ? (start + later.passed - CACHED_BYTES) % later.passed : 0;
}
