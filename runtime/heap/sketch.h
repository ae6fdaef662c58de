/* A slab's sketch has a byte for each slot, so that repeated scans need not read 16-byte records.
 * It is 0 if the record must be read. Otherwise the block is plain, and the byte says where its
 * body ends. Scans draw the sketch. The fast paths do not free a sketched block, and so never touch
 * it. */
#ifndef MDBG_HEAP_SKETCH_H
#define MDBG_HEAP_SKETCH_H

#include "heap/spans.h"

/* A sketched body ends this far before the end of its slot, less its byte. */
enum {
    SKETCH_ORIGIN = SMALLEST_SLOT
};

/* For a plain block. The caller holds all the heap's locks. */
static inline void sketch_block(const struct span *span, size_t index)
{
    struct block *block = &span->blocks[index];
    size_t high_guard = span->slot_size - block->lead - block->size;
    __atomic_fetch_or(&block->status, BLOCK_SKETCHED, __ATOMIC_RELAXED);
    span->slab.sketch[index] = (uint8_t)(SKETCH_ORIGIN - high_guard);
}

/* For a sketched block that is being freed. */
static inline void erase_sketch_of(struct slot slot)
{
    slot.span->slab.sketch[slot.block - slot.span->blocks] = 0;
}

#endif
