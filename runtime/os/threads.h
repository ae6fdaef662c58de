/* Holding the other threads still at exit, without harm to them or to a debugger.
 *
 * A thread stops in a signal handler. Where ptrace is allowed, it first gets a stack of ours and
 * has the signal unblocked, so any thread can be stopped. Elsewhere the signal's frame goes on the
 * stack that the thread is using, and a thread that may have no room for it is left alone. */
#ifndef MDBG_OS_THREADS_H
#define MDBG_OS_THREADS_H

#include "os/cpu.h"

/* For when the program has hardly had the time to start a thread. Others may be an emulator's. */
void mdbg_threads_note_foreign(void);
void mdbg_threads_after_fork(void);

struct stopped_thread {
    struct registers registers;
    uintptr_t lowest_live; /* address on the stack that it is using */
    uintptr_t descriptor;  /* its pthread_t */
    int id;
    bool on_signal_stack;
};

struct stopping {
    bool makes_coroutines; /* so that any thread may be on a tiny stack */
    /* How much of a heap block lies below an address. SIZE_MAX if it is in none. */
    size_t (*heap_room_below)(uintptr_t address);
};

/* Returns NULL, or why not every thread could be stopped. Their registers and the addresses
 * of their signal stacks are then in memory that a search of the mappings will read. */
const char *mdbg_threads_stop(struct stopping how);
void mdbg_each_stopped_thread(void (*visit)(const struct stopped_thread *thread, void *context),
                              void *context);
bool mdbg_is_stopped_thread(uintptr_t descriptor);

/* The caller, as if it had been stopped with these registers. */
struct stopped_thread mdbg_this_thread(const struct registers *registers);

/* A thread whose system call was cut short stays behind, since the program expects no EINTR. */
void mdbg_threads_resume(void);

/* Lets those go too, after a delay in which the process should have ended. */
void mdbg_threads_release(void);

#endif
