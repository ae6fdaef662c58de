/* The parts of threads' stacks that hold nothing live. Bounds come from libc's record of each
 * thread, and from the kernel for the first. Whatever is in doubt is taken to be live. */
#ifndef MDBG_OS_STACKS_H
#define MDBG_OS_STACKS_H

#include "os/threads.h"

/* Looks up what the visit below needs. See modules.h about locks. */
void mdbg_stacks_prepare(void);

void mdbg_stacks_after_fork(void);

/* Whether the program itself, rather than a library, calls makecontext. */
bool mdbg_makes_coroutines(void);

/* The other threads must be stopped. `own` are the registers of the caller's innermost live frame.
 * Parts that start at the same address are two claims on one stack, of which the shorter holds. */
void mdbg_each_dead_stack_part(const struct registers *own, void (*visit)(struct range part));

#endif
