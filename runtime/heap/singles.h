/* Blocks with a span to themselves: large ones, page-aligned ones and fenced ones.
 * Callers hold the arena's lock. */
#ifndef MDBG_HEAP_SINGLES_H
#define MDBG_HEAP_SINGLES_H

#include "heap/arena.h"
#include "heap/layout.h"

/* Returns the body's address, or 0. A fence is left out when the kernel can take no more. */
uintptr_t mdbg_single_allocate(struct arena *arena, struct request request);

/* Fills or seals a block that has been marked as freed, and puts it in quarantine. */
void mdbg_single_retire(struct arena *arena, struct span *span);

/* Whether one of an arena's queues of such blocks holds more than it should. */
bool mdbg_singles_overflow(const struct arena *arena, int queue);

/* Changes the size of a live block, in a slab or not, if it fits where it is. */
bool mdbg_resize_in_place(struct slot slot, size_t size);

/* Copies a body to a new block's. A very large one is given up piece by piece as it goes. */
void mdbg_move_body(struct slot from, struct slot to, size_t bytes);

/* Whether the kernel is likely to take one more fence. */
bool mdbg_can_fence(void);

/* Lets a program go on past a fault at an address in the span. False if it would fault again. */
bool mdbg_take_down_fence(struct span *span, uintptr_t address);

/* Whether any block has been fenced. */
bool mdbg_fences_used(void);

#endif
