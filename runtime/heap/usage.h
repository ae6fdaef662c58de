/* How often each call of the allocator has been made, by all threads, until it is known to be busy.
 * A count starts again every few million allocations, unless it has got that far. Threads may lose
 * each other's counts, which only keeps a call rare for longer. */
#ifndef MDBG_HEAP_USAGE_H
#define MDBG_HEAP_USAGE_H

#include "base/compiler.h"

enum {
    USES_WHEN_BUSY = 255
};

/* Counts a use of whatever the key stands for. Gives its counter, or 0 if it was busy already. */
uint16_t mdbg_count_use(uint64_t key);

/* From 1 to USES_WHEN_BUSY. */
unsigned mdbg_uses_of(uint16_t counter);

#endif
