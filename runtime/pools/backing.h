/* The memory that a pool is carved from. It is the program's, and may go away without notice.
 * Callers hold the pool lock. */
#ifndef MDBG_POOLS_BACKING_H
#define MDBG_POOLS_BACKING_H

#include "base/compiler.h"

enum backing_kind {
    BACKING_UNSAFE, /* freed, unmapped, shared with other processes, or another thread's stack */
    BACKING_HEAP,   /* a live block, whose freeing we will hear of */
    BACKING_STACK,
    BACKING_OTHER
};

struct backing {
    uint32_t frame; /* on a stack, tells the frame from later ones at the same address */
    uint8_t kind;
};

/* What lies under a range. `bounds` gets the addresses around it that are surely part of the same
 * object, as far as a red zone is concerned. */
struct backing mdbg_backing_under(struct range range, struct range *bounds);

/* To be called before each request, and when memory is unmapped. */
void mdbg_backing_recheck(bool unmapped);

bool mdbg_backing_readable(struct backing backing, struct range range);

/* Whether a change to a range is the program's doing, and not that of a new owner of its address.
 */
bool mdbg_backing_unchanged(struct backing backing, struct range range);

#endif
