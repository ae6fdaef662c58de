/* Judging a pointer by the heap's records, without touching what it points to. */
#ifndef MDBG_CHECK_POINTERS_H
#define MDBG_CHECK_POINTERS_H

#include "check/finding.h"
#include "heap/page_map.h"
#include "os/signals.h"

/* How many bytes may be used from an address on: SIZE_MAX if it is not in a block's slot. */
static inline size_t room_at(uintptr_t address)
{
    struct slot slot;
    if (!slot_at(address, &slot))
        return SIZE_MAX;
    struct range body = extent_of(slot).body;
    return block_state(slot.block) == BLOCK_LIVE && range_holds(body, address) ? body.end - address
                                                                               : 0;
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
