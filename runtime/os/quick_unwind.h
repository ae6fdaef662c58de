/* Walking the stack cheaply and safely enough to do it unasked, inside malloc. It takes no lock,
 * reads only memory that is known to be readable, and remembers each call's unwind rule. It follows
 * ordinary frames, and stops at a signal's frame or at generated code. */
#ifndef MDBG_OS_QUICK_UNWIND_H
#define MDBG_OS_QUICK_UNWIND_H

#include "base/compiler.h"

enum {
    QUICK_UNWIND_STACK_BYTES = 2 * KIB /* more than a walk needs of the stack that it walks */
};

/* At start-up, after mdbg_modules_note_permanent. */
void mdbg_quick_unwind_start(void);

struct quick_trace {
    size_t count;
    bool is_exact; /* mdbg_backtrace_of_call would find no more */
};

/* Gives addresses as mdbg_backtrace_of_call does. */
struct quick_trace mdbg_quick_backtrace(const void *return_address, size_t most,
                                        uintptr_t *addresses);

/* A call near the start of a function with a small frame may be a wrapper's, such as xfree's. This
 * gives how far above `frame`, the stack pointer at the call, that function keeps its own return
 * address. It gives -1 for any other call. */
int mdbg_wrapper_return_offset(const void *return_address, uintptr_t frame);

#endif
