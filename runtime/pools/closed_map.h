/* A bit for each byte that a pool has closed, so that an access can be cleared without a lock.
 * It has the shape of the page map. Writers hold the pool lock. */
#ifndef MDBG_POOLS_CLOSED_MAP_H
#define MDBG_POOLS_CLOSED_MAP_H

#include "heap/page_map.h"

/* NULL until the first byte is closed. */
extern HIDDEN uint64_t ***mdbg_closed_map;

/* False if there was no memory to mark the range. */
bool mdbg_mark_closed(struct range range, bool closed);

ALWAYS_INLINE uint64_t *closed_bits_of_unit(uintptr_t address)
{
    uintptr_t leaf = address >> LEAF_SHIFT;
    return leaf < LEAF_COUNT && mdbg_closed_map[leaf]
               ? mdbg_closed_map[leaf][(address >> UNIT_SHIFT) % UNITS_PER_LEAF]
               : NULL;
}

/* The bits, of the word for `address`, that stand for the bytes from there up to `end`. */
ALWAYS_INLINE uint64_t bits_up_to(uintptr_t address, uintptr_t end)
{
    size_t count = min_size(end - address, 64 - (address % 64));
    return UINT64_MAX >> (64 - count) << (address % 64);
}

ALWAYS_INLINE bool may_be_closed(struct range range)
{
    for (uintptr_t at = range.start; at < range.end && at >= range.start; at = (at | 63) + 1) {
        const uint64_t *bits = closed_bits_of_unit(at);
        if (bits && bits[at % UNIT_BYTES / 64] & bits_up_to(at, range.end))
            return true;
    }
    return false;
}

#endif
