/* The vector scan's inner loop. */
#ifndef MDBG_CHECK_SLAB_SCAN_H
#define MDBG_CHECK_SLAB_SCAN_H

#include "heap/block.h"

/* Says whether the blocks in some of a slab's slots are all intact, without stopping to say which
 * is not. Adds to `freed_bytes` those of freed blocks that it has read. The caller holds all the
 * heap's locks. */
bool mdbg_slots_intact(const struct span *span, struct range indexes, bool summarises,
                       size_t *freed_bytes);

#endif
