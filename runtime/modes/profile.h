/* The profile option: which sites allocate, and how the heap grows, for the findings file. */
#ifndef MDBG_MODES_PROFILE_H
#define MDBG_MODES_PROFILE_H

#include "heap/sites.h"

/* `stack` is a hash, or 0 if stacks are not told apart. */
void mdbg_profile_allocation(const struct site *site, uint64_t stack, size_t size);

/* Whether fail_files lets allocations in a site's file fail. Only those are counted. */
bool mdbg_site_may_fail(const struct site *site);

#endif
