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

struct live_frame {
    uintptr_t function;
    uintptr_t end;     /* the caller's stack pointer */
    uintptr_t pointer; /* the frame pointer, if it has one */
};

/* Finds the caller, on any stack, whose frame holds an address. It must have an unwind table. */
bool mdbg_find_live_frame(uintptr_t address, struct live_frame *frame);

/* Where the function round an instruction starts, or 0. */
uintptr_t mdbg_function_at(uintptr_t pc);

/* Whether frames lead, ever upwards, to where libc started the process or a thread. Those of a
 * coroutine do not. It takes no lock, and can be used only where the first function says so. */
bool mdbg_can_unwind_stopped_threads(void);
bool mdbg_frames_lead_to_start(struct registers registers);

/* Changes the registers to those of the frame that called exit, if it can be found. */
bool mdbg_unwind_to_exit_call(struct registers *registers);

#endif
