/* Signals, handled without getting in the way of the program's own handlers. */
#ifndef MDBG_OS_SIGNALS_H
#define MDBG_OS_SIGNALS_H

#include "os/cpu.h"

struct signal_event {
    struct registers registers;
    uintptr_t address; /* the one touched; 0 if the kernel gives none */
    void *context;     /* the kernel's; may be NULL */
    int number;
    enum access_kind access;
    bool from_instruction; /* not sent by kill or raise */
    bool from_watchpoint;
};

/* Returns true to let the program go on, false to let the signal take its default course. */
typedef bool signal_handler(const struct signal_event *event);

/* Does nothing, and returns false, if the program handles or ignores the signal. */
bool mdbg_catch_signal(int number, signal_handler *handler);

bool mdbg_is_own_handler(uintptr_t handler);

/* If the program handles SIGSEGV, the observer sees the next one first. */
typedef void signal_observer(const struct signal_event *event);
void mdbg_observe_next_segfault(signal_observer *observer);

/* Takes "USR1", "SIGUSR1" or a number. Returns 0 for anything else. */
int mdbg_signal_number(const char *name);
const char *mdbg_signal_name(int number);

/* Unblocks a signal in this thread, and keeps the program from blocking it in any. */
void mdbg_keep_unblocked(int number);

/* Those signals, as the kernel's mask. */
uint64_t mdbg_needed_signals(void);

/* Blocks all signals but those of faults, and returns the mask to restore. */
uint64_t mdbg_block_signals(void);
void mdbg_restore_signals(uint64_t mask);

#endif
