/* Short-lived child processes that the program neither sees nor can wait for. */
#ifndef MDBG_OS_CHILD_H
#define MDBG_OS_CHILD_H

#include "base/text.h"

/* Runs `body` in a child that shares this memory, and says whether it returned 0. It may make
 * system calls only, and has little stack. */
bool mdbg_succeeds_in_child(int (*body)(void *), void *argument);

/* Whether a child lives through a system call, which a seccomp filter may answer with SIGSYS
 * instead of an error. The call is given arguments that make it fail. */
bool mdbg_child_survives_call(long number);

/* Runs a tool found on PATH and adds what it prints to `output`. False if it is absent or fails. */
bool mdbg_run_tool(const char *const *arguments, struct text *output);

#endif
