/* Holding the other threads still, and knowing which part of a stack is live. */
#ifndef MDBG_OS_THREADS_H
#define MDBG_OS_THREADS_H

#include "base/compiler.h"

/* Signs this thread's storage, which lies above its stack, so that the stack can be recognised
 * when libc has kept it after the thread's end. */
void mdbg_thread_sign(void);

/* For when the program cannot have started a thread yet. Any others are an emulator's. */
void mdbg_threads_note_foreign(void);
void mdbg_threads_after_fork(void);

/* Stops every other thread. Their registers are then on their stacks. `own_stack_pointer` is the
 * lowest live address of the caller's, or 0 if that is not known. False if one did not stop. Meant
 * for use at exit. */
bool mdbg_threads_stop(uintptr_t own_stack_pointer);
void mdbg_threads_resume(void);

/* While threads are stopped: the lowest address in a mapping that may hold live data. */
uintptr_t mdbg_live_part_of_main_stack(struct range mapping);
uintptr_t mdbg_live_part_of_guarded_mapping(struct range mapping);

#endif
