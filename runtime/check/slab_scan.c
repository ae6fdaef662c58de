#include "check/slab_scan.h"

#include "heap/layout.h"
#include "heap/sketch.h"

enum {
    GROUP_SLOTS = sizeof(uint64_t),
    FETCHED_AHEAD = KIB
};

ALWAYS_INLINE bool group_is_sketched(const uint8_t *sketch)
{
    const uint64_t ones = UINT64_MAX / 255;
    uint64_t bytes;
    memcpy(&bytes, sketch, sizeof bytes);
    /* Sketch bytes are below 128, so only a zero borrows into its top bit. */
    return ((bytes - ones) & (ones << 7)) == 0;
}

/* Passes over groups of sketched blocks, and returns the index at which they end. */
ALWAYS_INLINE size_t check_groups(const struct span *span, struct range indexes, vector *found)
{
    const vector guard = mdbg_layout.guard_pattern;
    const wide_vector wide_guard = WIDENED(guard);
    const uint8_t *sketch = span->slab.sketch;
    const size_t slot_size = span->slot_size;
    uintptr_t border = span->range.start + (indexes.start * slot_size);
    wide_vector at_borders = {0};
    vector at_ends = *found;
    size_t index = indexes.start;
    for (; index + GROUP_SLOTS <= indexes.end && group_is_sketched(sketch + index);
         index += GROUP_SLOTS) {
        at_ends |= vector_at(border) ^ guard;
#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP_SLOTS; i++) {
            border += slot_size;
            KEEP_IN_REGISTER(border);
            __builtin_prefetch(pointer_to(border + FETCHED_AHEAD));
            at_ends |= vector_at(border - SKETCH_ORIGIN + sketch[index + i]) ^ guard;
            /* One block's high guard runs on into the next one's low guard. */
            if (i + 1 < GROUP_SLOTS)
                at_borders |= WIDE_VECTOR_AT(border - VECTOR_BYTES) ^ wide_guard;
        }
        at_ends |= vector_at(border - VECTOR_BYTES) ^ guard;
    }
    *found = at_ends | NARROWED(at_borders);
    return index;
}

ALWAYS_INLINE bool group_has_state(const struct block *blocks, unsigned state)
{
    const unsigned shift = 8 * offsetof(struct block, status);
    const wide_vector expected = WIDENED((vector){(uint64_t)state << shift});
    wide_vector differences = {0};
#pragma GCC unroll 8
    for (size_t i = 0; i < GROUP_SLOTS; i += sizeof differences / sizeof *blocks)
        differences |= WIDE_VECTOR_AT((uintptr_t)&blocks[i]) ^ expected;
    return (NARROWED(differences)[0] >> shift & BLOCK_STATE) == 0;
}

/* The first index at which the state is not that of the first block. */
ALWAYS_INLINE size_t end_of_run(const struct block *blocks, struct range indexes)
{
    unsigned state = block_state(&blocks[indexes.start]);
    size_t index = indexes.start + 1;
    while (index + GROUP_SLOTS <= indexes.end && group_has_state(&blocks[index], state))
        index += GROUP_SLOTS;
    while (index < indexes.end && block_state(&blocks[index]) == state)
        index++;
    return index;
}

ALWAYS_INLINE vector check_live_block(const struct span *span, size_t index, bool sketches)
{
    const vector guard = mdbg_layout.guard_pattern;
    const struct block *block = &span->blocks[index];
    struct extent extent =
        slab_extent(block, span->range.start + (index * span->slot_size), span->slot_size);
    if (UNLIKELY(!(block->status & BLOCK_PLAIN)))
        return differences_in(low_guard_of(extent), guard) |
               differences_in(high_guard_of(extent), guard);
    if (sketches && !(block->status & BLOCK_SKETCHED))
        sketch_block(span, index);
    return (vector_at(extent.whole.start) ^ guard) |
           differences_at_ends(high_guard_of(extent), guard);
}

ALWAYS_INLINE bool slots_intact_inline(const struct span *span, struct range indexes, bool sketches,
                                       size_t *freed_bytes)
{
    const struct block *blocks = span->blocks;
    vector differences = vector_of(0);
    bool intact = true;
    /* The sketch's page stays untouched unless it has been drawn on. */
    for (size_t index = indexes.start; index < indexes.end;) {
        if (blocks[index].status & BLOCK_SKETCHED)
            index = check_groups(span, (struct range){index, indexes.end}, &differences);
        for (size_t end = min_size(index + GROUP_SLOTS, indexes.end); index < end;) {
            unsigned state = block_state(&blocks[index]);
            if (state == BLOCK_LIVE) {
                differences |= check_live_block(span, index++, sketches);
                continue;
            }
            /* Freed neighbours make one long run. */
            struct range run = {.start = span->range.start + (index * span->slot_size)};
            index = end_of_run(blocks, (struct range){index, indexes.end});
            run.end = span->range.start + (index * span->slot_size);
            if (state == BLOCK_QUARANTINED) {
                intact &= long_run_is(run, mdbg_layout.freed_pattern);
                *freed_bytes += length_of(run);
            }
        }
    }
    return intact && vector_is_zero(differences);
}

WITH_BEST_VECTORS(bool, slots_intact,
                  (const struct span *span, struct range indexes, bool sketches,
                   size_t *freed_bytes),
                  (span, indexes, sketches, freed_bytes))

bool mdbg_slots_intact(const struct span *span, struct range indexes, bool sketches,
                       size_t *freed_bytes)
{
    return slots_intact(span, indexes, sketches, freed_bytes);
}
