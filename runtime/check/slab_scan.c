#include "check/slab_scan.h"

#include "heap/layout.h"
#include "heap/summary.h"

enum {
    GROUP_SLOTS = sizeof(uint64_t),
    FETCHED_AHEAD = KIB
};

ALWAYS_INLINE bool group_is_summarised(const uint8_t *summary)
{
    const uint64_t ones = UINT64_MAX / 255;
    uint64_t bytes;
    memcpy(&bytes, summary, sizeof bytes);
    /* Summary bytes are below 128, so only a zero borrows into its top bit. */
    return ((bytes - ones) & (ones << 7)) == 0;
}

/* Passes over groups of summarised blocks, and returns the index at which they end. */
ALWAYS_INLINE size_t check_groups(const struct span *span, struct range indexes, vector *found)
{
    const vector guard = mdbg_layout.guard_pattern;
    const wide_vector wide_guard = WIDENED(guard);
    const uint8_t *summary = span->slab.summary;
    const size_t slot_size = span->slot_size;
    uintptr_t border = span->range.start + (indexes.start * slot_size);
    wide_vector at_borders = {0};
    vector at_ends = *found;
    size_t index = indexes.start;
    for (; index + GROUP_SLOTS <= indexes.end && group_is_summarised(summary + index);
         index += GROUP_SLOTS) {
        at_ends |= vector_at(border) ^ guard;
#pragma GCC unroll 8
        for (size_t i = 0; i < GROUP_SLOTS; i++) {
            border += slot_size;
            KEEP_IN_REGISTER(border);
            __builtin_prefetch(pointer_to(border + FETCHED_AHEAD));
            at_ends |= vector_at(border - SUMMARY_ORIGIN + summary[index + i]) ^ guard;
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
    if (index == indexes.end || block_state(&blocks[index]) != state)
        return index;
    while (index + GROUP_SLOTS <= indexes.end && group_has_state(&blocks[index], state))
        index += GROUP_SLOTS;
    while (index < indexes.end && block_state(&blocks[index]) == state)
        index++;
    return index;
}

ALWAYS_INLINE bool slots_intact_inline(const struct span *span, struct range indexes,
                                       bool summarises, size_t *freed_bytes)
{
    const vector guard = mdbg_layout.guard_pattern;
    const struct block *blocks = span->blocks;
    const size_t slot_size = span->slot_size;
    const uint32_t settled = summarises ? BLOCK_SUMMARISED : BLOCK_PLAIN;
    vector differences = vector_of(0);
    bool intact = true;
    for (size_t index = indexes.start; index < indexes.end;) {
        /* The summary's page stays untouched unless it has been drawn on. */
        if (blocks[index].status & BLOCK_SUMMARISED)
            index = check_groups(span, (struct range){index, indexes.end}, &differences);
        uintptr_t start = span->range.start + (index * slot_size);
        size_t end = min_size(index + GROUP_SLOTS, indexes.end);
        for (; index < end && (blocks[index].status & settled); index++, start += slot_size) {
            struct range high_guard = {start + VECTOR_BYTES + blocks[index].size,
                                       start + slot_size};
            differences |= (vector_at(start) ^ guard) | differences_at_ends(high_guard, guard);
        }
        if (index == end)
            continue;
        if (block_state(&blocks[index]) == BLOCK_LIVE) {
            struct extent extent = slab_extent(&blocks[index], start, slot_size);
            differences |= differences_in(low_guard_of(extent), guard) |
                           differences_in(high_guard_of(extent), guard);
            if (blocks[index].status & BLOCK_PLAIN)
                summarise_block(span, index);
            index++;
            continue;
        }
        /* Freed neighbours make one long run. */
        end = end_of_run(blocks, (struct range){index, indexes.end});
        if (block_state(&blocks[index]) == BLOCK_QUARANTINED) {
            size_t length = (end - index) * slot_size;
            intact &= long_run_is((struct range){start, start + length}, mdbg_layout.freed_pattern);
            *freed_bytes += length;
        }
        index = end;
    }
    return intact && vector_is_zero(differences);
}

WITH_BEST_VECTORS(bool, slots_intact,
                  (const struct span *span, struct range indexes, bool summarises,
                   size_t *freed_bytes),
                  (span, indexes, summarises, freed_bytes))

bool mdbg_slots_intact(const struct span *span, struct range indexes, bool summarises,
                       size_t *freed_bytes)
{
    return slots_intact(span, indexes, summarises, freed_bytes);
}
