/* Walking the stack, even a damaged one. See modules.h about locks. */
#ifndef MDBG_OS_UNWIND_H
#define MDBG_OS_UNWIND_H

#include "os/cpu.h"

enum {
    MOST_FRAMES = 64
};

/* Each address lies inside the call or faulting instruction, innermost first. */
struct backtrace {
    size_t count;
    uintptr_t addresses[MOST_FRAMES];
};

void mdbg_backtrace_from(struct registers registers, size_t most, struct backtrace *trace);

/* This thread's stack from the frame that a call will return to. */
void mdbg_backtrace_of_call(const void *return_address, size_t most, struct backtrace *trace);

/* A value that stands for this thread's frame around an address, or 0 if no frame holds it. */
uint32_t mdbg_frame_holding(uintptr_t address);

/* Whether these are the first thread's registers, yet their frames do not lead to the entry point.
 */
bool mdbg_may_be_in_coroutine(struct registers registers);

/* Changes the registers to those of the frame that called exit, if it can be found. */
bool mdbg_unwind_to_exit_call(struct registers *registers);

#endif
