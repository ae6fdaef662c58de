/* Which pages have ever been touched, so that a vast sparse mapping costs little to search. */
#ifndef MDBG_OS_USED_PAGES_H
#define MDBG_OS_USED_PAGES_H

#include "base/compiler.h"

/* Visits the parts of a range that are in memory or in swap. Returns the rest of the range, which
 * is empty unless the kernel would not say. Not for two threads at once, nor for a visitor. */
struct range mdbg_each_used_part(struct range range, void (*visit)(struct range part));

/* Closes what that opened. */
void mdbg_used_pages_done(void);

#endif
