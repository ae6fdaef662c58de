/* Explaining fatal signals. A signal that the program handles itself is left to it. */
#ifndef MDBG_PROCESS_CRASHES_H
#define MDBG_PROCESS_CRASHES_H

#include "call/call.h"
#include "check/finding.h"
#include "os/signals.h"

void mdbg_crashes_configure(void);

/* Whether a bad address that the heap does not explain gets a report. Otherwise the crash looks as
 * it does without us. */
void mdbg_print_crashes(bool on);

/* If this thread's next crash is at these bytes, the access is its cause. */
void mdbg_note_coming_access(const struct call *call, struct access access, bool reported);

/* Set once a check's own look at a byte has faulted. Checks must then note every access. */
extern HIDDEN atomic_bool mdbg_peek_has_faulted;

ALWAYS_INLINE bool is_wild_address(uintptr_t address)
{
    return address < 64 * KIB || address >> 48 != 0;
}

/* For signal handlers. Both return whether the program is to go on. */
bool mdbg_on_fatal_signal(const struct signal_event *event);
bool mdbg_report_at(struct registers registers, const struct finding *finding);

/* After an injected failure: records a use of NULL even if a test framework catches the signal. */
void mdbg_expect_null_access(void);

/* Likewise after a block has been fenced. The program's handler still runs, after the report. */
void mdbg_expect_faults_if_fenced(uintptr_t block);

#endif
