/* Where a process can keep pointers. Threads must be stopped: see threads.h. */
#ifndef MDBG_OS_ROOTS_H
#define MDBG_OS_ROOTS_H

#include "base/compiler.h"

typedef void range_visitor(struct range range);

/* Visits the mappings that the program could have written, less the dead parts of stacks. */
bool mdbg_each_root(range_visitor *visit);

/* Visits the values that the program has left with the kernel, as epoll's and timers' user data. */
void mdbg_each_kernel_pointer(void (*visit)(uintptr_t value));

/* Visits the parts of a range that can be read and have ever been touched, so that a vast sparse
 * mapping costs little and an inaccessible page does no harm. */
void mdbg_each_used_part(struct range range, range_visitor *visit);

/* Closes what the visits opened. */
void mdbg_roots_done(void);

#endif
