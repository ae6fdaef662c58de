/* Judging a pointer by the heap's records, without touching what it points to. */
#ifndef MDBG_CHECK_POINTERS_H
#define MDBG_CHECK_POINTERS_H

#include "check/finding.h"
#include "heap/page_map.h"
#include "os/signals.h"

/* The addresses that may be used if this one may: the body of the live block in its slot, nothing
 * if the block is freed, and all of them if it is in no block's slot. */
ALWAYS_INLINE struct range usable_around(uintptr_t address)
{
    const struct span *span = span_at(address);
    if (!span)
        return ALL_ADDRESSES;
    size_t index = slot_index_at(span, address);
    if (UNLIKELY(index >= span->used_slots))
        return ALL_ADDRESSES;
    const struct block *block = &span->blocks[index];
    if (UNLIKELY(block_state(block) != BLOCK_LIVE))
        return block_state(block) == BLOCK_UNUSED ? ALL_ADDRESSES : (struct range){0, 0};
    if (UNLIKELY(span->kind == SPAN_SINGLE))
        return span->single.extent.body;
    return slab_extent(block, span->range.start + (index * span->slot_size), span->slot_size).body;
}

/* How many bytes may be used from an address on: SIZE_MAX if it is not in a block's slot. */
ALWAYS_INLINE size_t room_at(uintptr_t address)
{
    struct range usable = usable_around(address);
    if (usable.end == UINTPTR_MAX)
        return SIZE_MAX;
    return range_holds(usable, address) ? usable.end - address : 0;
}

/* Explains an access that does not lie within a live block's body. */
void mdbg_diagnose_access(struct access access, struct finding *finding);

/* Explains the freeing of a pointer that is not the start of a live block. */
void mdbg_diagnose_free(uintptr_t address, struct finding *finding);

/* Explains a fatal signal; FAULT_CRASH if the heap has no part in it. */
void mdbg_diagnose_crash(const struct signal_event *event, struct finding *finding);

/* Describes an access to a block that is known, whether from the heap or from a pool. */
void mdbg_describe_access(struct access access, struct block_facts block, struct finding *finding);

#endif
