/* Whether each thread is in checked code. It is not until it enters main, or another function that
 * is written as an entry, and it leaves at every crossing. */
#ifndef MDBG_CROSSINGS_THREADS_H
#define MDBG_CROSSINGS_THREADS_H

#include "os/probes.h"

#include <stdatomic.h>

/* In the order in which a gate's assembly leaves it on the stack. */
struct crossing {
    const unsigned char *site;
    uintptr_t value;
    unsigned char *gate;
};

struct whereabouts {
    bool in_checked_code;
    unsigned open_entries;        /* other than main, that unchecked code has called */
    uintptr_t awaited;            /* the function that it has left for, if that may prove checked */
    const unsigned char *left_at; /* the site; NULL if it has never been inside */
};

extern HIDDEN THREAD_LOCAL struct whereabouts mdbg_whereabouts;
extern HIDDEN atomic_uint mdbg_threads_in_checked_code;

/* What leaving sets in mdbg_slow_path. 0 while validation is off. */
extern HIDDEN atomic_uint mdbg_doubts;
extern HIDDEN _Atomic(const unsigned char *) mdbg_last_crossing;

/* For when the heap may have been damaged with no crossing. */
void mdbg_doubt_heap(void);

/* Returns whether the thread has left checked code. It takes no lock and calls nothing. */
HIDDEN KEEPS_ALL_REGISTERS bool mdbg_cross(const struct crossing *crossing);

void mdbg_enter_checked_code(void);
void mdbg_leave_checked_code(const unsigned char *site);

/* The functions that have said that they are checked, by address. */
void mdbg_add_checked_function(uintptr_t address);
bool mdbg_is_checked_function(uintptr_t address);
void mdbg_forget_checked_functions(void);

/* Only glibc's streams can be judged. */
extern HIDDEN bool mdbg_can_judge_streams;

#endif
