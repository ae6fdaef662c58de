/* From any address to the span that holds it, in constant time and without touching the address. */
#ifndef MDBG_HEAP_PAGE_MAP_H
#define MDBG_HEAP_PAGE_MAP_H

#include "heap/block.h"

enum {
    LEAF_SHIFT = 32,
    LEAF_COUNT = 1 << 16,
    UNITS_PER_LEAF = 1 << (LEAF_SHIFT - UNIT_SHIFT)
};

extern HIDDEN struct span **mdbg_page_map[LEAF_COUNT];

/* By the low 32 bits of an address, which is enough unless the heap is spread over more than 4 GiB.
 */
extern HIDDEN struct span *mdbg_likely_spans[UNITS_PER_LEAF];

/* Stands for vacant heap and for the runtime's records. */
extern HIDDEN struct span mdbg_no_span;

/* The range must be whole units. NULL gives it up. False if there is no memory for the map. */
bool mdbg_page_map_set(struct range range, struct span *span);

/* NULL for memory that is not the runtime's. */
static inline struct span *span_at(uintptr_t address)
{
    uintptr_t leaf = address >> LEAF_SHIFT;
    if (UNLIKELY(leaf >= LEAF_COUNT || !mdbg_page_map[leaf]))
        return NULL;
    return mdbg_page_map[leaf][(address >> UNIT_SHIFT) % UNITS_PER_LEAF];
}

/* Quicker than span_at. NULL says that no block is there, but any other answer may be wrong. */
ALWAYS_INLINE const struct span *likely_span_at(uintptr_t address)
{
    return mdbg_likely_spans[(uint32_t)address >> UNIT_SHIFT];
}

/* Finds the slot around an address, if it has ever held a block. */
static inline bool slot_at(uintptr_t address, struct slot *slot)
{
    struct span *span = span_at(address);
    if (!span)
        return false;
    size_t index = slot_index_at(span, address);
    if (index >= span->used_slots)
        return false;
    *slot = slot_at_index(span, index);
    return block_state(slot->block) != BLOCK_UNUSED;
}

/* Finds the live block that starts at an address. */
static inline bool live_block_at(uintptr_t address, struct slot *slot)
{
    return slot_at(address, slot) && block_state(slot->block) == BLOCK_LIVE &&
           extent_of(*slot).body.start == address;
}

#endif
