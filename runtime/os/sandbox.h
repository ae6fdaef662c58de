/* Keeping the runtime's system calls within what seccomp allows.
 *
 * The runtime copies each filter that the program installs, and SYSCALL fails with EPERM in place
 * of a call that one of them would not allow. A filter that was inherited cannot be read. It is
 * trusted with ordinary calls, and those that sandboxes often forbid are first tried in a child. */
#ifndef MDBG_OS_SANDBOX_H
#define MDBG_OS_SANDBOX_H

#include "os/filters.h"

/* Whether every thread may make a system call, whatever its arguments. */
bool mdbg_may_call(long number);

/* Whether this thread may make it with these. */
bool mdbg_may_call_with(long number, const long arguments[CALL_ARGUMENTS]);

/* Whether the program has installed a filter, in any thread. */
bool mdbg_is_filtered(void);

/* Obeys a filter from now on, which should be just before it is installed. Returns NULL if the
 * filter cannot be read or copied. */
struct known_filter *mdbg_obey_filter(const struct filter *filter, bool in_all_threads);

/* For when the kernel has refused it. */
void mdbg_forget_filter(struct known_filter *known);

void mdbg_sandbox_start(void);

#endif
