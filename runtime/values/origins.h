/* Where an unset value came from. In the last reruns, each variable and each line that allocates
 * has a fill of its own, its tag, which travels with the value through any copy. There are more
 * origins than bytes, so each run has other tags, until those that a use saw fit only one.
 * Further runs tell a line's callers apart in the same way. */
#ifndef MDBG_VALUES_ORIGINS_H
#define MDBG_VALUES_ORIGINS_H

#include "check/finding.h"

/* Lists an origin, and returns its tag in this run. The name is NULL for a line that allocates.
 * The thread must be marked as busy. */
unsigned char mdbg_tag_of(uint32_t site, const char *variable);

bool mdbg_may_be_tag(unsigned char byte);

/* Fills in the origin, if just one has had these tags, this run's being the last. */
void mdbg_find_origin(uint64_t tags, struct unset_value *value);

#endif
