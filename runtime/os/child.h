/* Short-lived child processes that the program neither sees nor can wait for. */
#ifndef MDBG_OS_CHILD_H
#define MDBG_OS_CHILD_H

#include "base/text.h"

/* Whether the process would live through `body`, which makes a system call that a seccomp filter
 * may answer with SIGSYS instead of an error. */
bool mdbg_is_survivable(int (*body)(void *), void *argument);

/* Runs a tool found on PATH and adds what it prints to `output`. False if it is absent or fails. */
bool mdbg_run_tool(const char *const *arguments, struct text *output);

#endif
