/* Judging a pointer by the heap's records, without touching what it points to. */
#ifndef MDBG_CHECK_POINTERS_H
#define MDBG_CHECK_POINTERS_H

#include "check/finding.h"
#include "heap/page_map.h"
#include "os/signals.h"

/* How many bytes may be used from an address on: SIZE_MAX if it is not in a block's slot. */
size_t mdbg_room_at(uintptr_t address);

/* An address's place in a live block. */
struct position {
    size_t offset;
    size_t size; /* of the block */
};

/* Finds an address in the body of a live block, or just past it, if the likely span has one there.
 * Failure proves nothing. */
ALWAYS_INLINE bool find_position(const struct span *span, uintptr_t address,
                                 struct position *position)
{
    size_t offset = address - span->range.start;
    if (LIKELY(offset < span->used_bytes)) {
        size_t index = slot_index_at(span, address);
        const struct block *block = &span->blocks[index];
        /* An unused slot's record says that it has no body. */
        if (UNLIKELY(block->status & BLOCK_FREED))
            return false;
        *position =
            (struct position){offset - (index * span->slot_size) - block->lead, block->size};
    } else {
        if (span->kind != SPAN_SINGLE || block_state(&span->single.block) != BLOCK_LIVE)
            return false;
        struct range body = span->single.extent.body;
        *position = (struct position){address - body.start, length_of(body)};
    }
    return LIKELY(position->offset <= position->size);
}

/* The same as mdbg_room_at, and quicker for a good address. */
ALWAYS_INLINE size_t room_at(uintptr_t address)
{
    const struct span *span = likely_span_at(address);
    struct position position;
    if (!span)
        return SIZE_MAX;
    if (LIKELY(find_position(span, address, &position) && position.offset < position.size))
        return position.size - position.offset;
    return mdbg_room_at(address);
}

/* Explains an access that does not lie within a live block's body. */
void mdbg_diagnose_access(struct access access, struct finding *finding);

/* Explains an access to a slab's slot that has never held a block; false if it is none. */
bool mdbg_diagnose_far_access(struct access access, struct finding *finding);

/* Explains the freeing of a pointer that is not the start of a live block. */
void mdbg_diagnose_free(uintptr_t address, struct finding *finding);

/* Explains a fatal signal; FAULT_CRASH if the heap has no part in it. */
void mdbg_diagnose_crash(const struct signal_event *event, struct finding *finding);

/* Describes an access to a block that is known, whether from the heap or from a pool. */
void mdbg_describe_access(struct access access, struct block_info block, struct finding *finding);

#endif
