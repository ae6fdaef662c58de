/* The memory that a pool is carved from. It is the program's, and may go away without notice.
 * Callers hold the pool lock. */
#ifndef MDBG_CHECK_GROUNDS_H
#define MDBG_CHECK_GROUNDS_H

#include "base/compiler.h"

enum ground_kind {
    GROUND_UNSAFE, /* freed, unmapped, shared with other processes, or another thread's stack */
    GROUND_HEAP,   /* a live block, whose freeing we will hear of */
    GROUND_STACK,
    GROUND_OTHER
};

struct ground {
    uint32_t frame; /* on a stack, tells the frame from later ones at the same address */
    uint8_t kind;
};

/* What lies under a range. `bounds` gets the addresses around it that are surely part of the same
 * object, as far as a red zone is concerned. */
struct ground mdbg_ground_under(struct range range, struct range *bounds);

/* To be called before each request, and when memory is unmapped. */
void mdbg_grounds_recheck(bool unmapped);

bool mdbg_ground_readable(struct ground ground, struct range range);

/* Whether a change to a range is the program's doing, and not that of a new owner of its address.
 */
bool mdbg_ground_unchanged(struct ground ground, struct range range);

#endif
