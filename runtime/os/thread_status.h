/* What /proc says about a thread of this process. */
#ifndef MDBG_OS_THREAD_STATUS_H
#define MDBG_OS_THREAD_STATUS_H

#include "base/compiler.h"

struct thread_status {
    uint64_t blocked_signals;
    uintptr_t stack_pointer; /* 0 if it is running, or the process is not dumpable */
    bool runs_no_code;       /* it has ended, or is the kernel's, as io_uring's workers are */
    bool sleeps;
    bool awaits_signals; /* it may be in sigwait, and take any signal as its own */
};

struct thread_status mdbg_thread_status(int id);

static inline bool is_blocked(struct thread_status status, int signal)
{
    return status.blocked_signals >> (signal - 1) & 1;
}

bool mdbg_is_traced(void);
bool mdbg_is_being_debugged(void);

/* Whether any of the process's own memory may be in swap. */
bool mdbg_uses_swap(void);

#endif
