/* The profile option: which sites allocate, and how the heap grows, for the findings file. */
#ifndef MDBG_API_PROFILE_H
#define MDBG_API_PROFILE_H

#include "heap/sites.h"

/* `stack` is a hash, or 0 if stacks are not told apart. */
void mdbg_profile_allocation(const struct site *site, uint64_t stack, size_t size);

/* To be told the number of each new block of rewritten code. */
void mdbg_profile_heap(uint64_t number);

void mdbg_profile_after_fork(void);
void mdbg_profile_finish(void);

#endif
