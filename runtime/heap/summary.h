/* A slab's summary has a byte for each slot, so that repeated scans need not read 16-byte records.
 * It is 0 if the record must be read. Otherwise the block is plain, and the byte says where its
 * body ends. Scans draw the summary. The fast paths do not free a summarised block, and so never
 * touch it. */
#ifndef MDBG_HEAP_SUMMARY_H
#define MDBG_HEAP_SUMMARY_H

#include "heap/spans.h"

/* A summarised body ends this far before the end of its slot, less its byte. */
enum {
    SUMMARY_ORIGIN = SMALLEST_SLOT
};

/* For a plain block. The caller holds all the heap's locks. */
static inline void summarise_block(const struct span *span, size_t index)
{
    struct block *block = &span->blocks[index];
    size_t high_guard = span->slot_size - block->lead - block->size;
    __atomic_fetch_or(&block->status, BLOCK_SUMMARISED, __ATOMIC_RELAXED);
    span->slab.summary[index] = (uint8_t)(SUMMARY_ORIGIN - high_guard);
}

/* For a summarised block that is being freed. */
static inline void erase_summary_of(struct slot slot)
{
    slot.span->slab.summary[slot.block - slot.span->blocks] = 0;
}

#endif
