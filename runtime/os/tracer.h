/* Making a thread take a signal on a stack of ours, whatever it has blocked. A short-lived child
 * does this with ptrace, which a process cannot use on itself. */
#ifndef MDBG_OS_TRACER_H
#define MDBG_OS_TRACER_H

#include "base/compiler.h"

struct diversion {
    int thread;
    int signal;         /* which is queued with this structure's address as its value */
    bool signalled;     /* the rest is valid only then */
    struct range stack; /* ours */
    uintptr_t own_stack_pointer;
    uint64_t own_mask;
};

/* Takes diversions that lie `stride` bytes apart. Those that it cannot make, as under a debugger,
 * are left unsignalled. */
void mdbg_divert_threads(struct diversion *first, size_t count, size_t stride);

/* For the handler: has the thread go back to its own stack and mask when the handler returns. */
void mdbg_undo_diversion(const struct diversion *diversion, void *context);

/* For a handler: whether its signal made a system call fail with EINTR. */
bool mdbg_call_was_cut_short(const void *context);

/* Returns 0 or a negative errno value. */
long mdbg_queue_signal(int process, int thread, int signal, void *value);

#endif
