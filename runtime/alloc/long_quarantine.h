/* Blocks that rare calls freed stay out of use for as long as a budget of their own allows.
 *
 * Such a block also passes through the usual quarantine, so damage to it is found as early as any.
 * BLOCK_HELD_TWICE says that it is in both, and the last to let go recycles it. Callers hold the
 * arena's lock. */
#ifndef MDBG_ALLOC_LONG_QUARANTINE_H
#define MDBG_ALLOC_LONG_QUARANTINE_H

#include "heap/arena.h"
#include "heap/layout.h"

/* For a block that has just entered the usual quarantine. `usage` is the freeing call's. */
void mdbg_hold_long(struct arena *arena, struct slot slot, uint16_t usage);

/* For a span that is held twice, as it leaves the usual quarantine. */
void mdbg_hand_over_span(struct arena *arena, struct span *span);

static inline size_t long_quarantine_budget(void)
{
    return min_size(4 * mdbg_layout.quarantine_bytes, MIB);
}

static inline bool long_quarantine_needs_thinning(const struct arena *arena)
{
    return arena->held_long.cost > long_quarantine_budget() || arena->held_long.has_busy_call;
}

/* Lets go of the blocks of calls that have become busy, and then of those that take the most, until
 * it is well within the budget. A block whose damage has not been reported stays, and its address
 * is returned; else 0. */
uintptr_t mdbg_thin_long_quarantine(struct arena *arena, size_t budget);

#endif
