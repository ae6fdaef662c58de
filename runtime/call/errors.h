/* What happens when a check finds something. Callers hold no lock. */
#ifndef MDBG_CALL_ERRORS_H
#define MDBG_CALL_ERRORS_H

#include "call/call.h"
#include "check/finding.h"

/* Reports findings as found by a call that has been located, or at exit if the call is NULL. Then
 * it aborts, unless the program is to go on or all of them were suppressed. Leaves errno alone. */
void mdbg_raise_all(const struct call *call, struct finding *findings, size_t count);

static inline void mdbg_raise(const struct call *call, struct finding *finding)
{
    mdbg_raise_all(call, finding, 1);
}

/* Raises the damage of the block whose slot holds an address, unless it has been reported.
 * `function` is NULL, or the one that `call` called, if the block was intact until then. */
void mdbg_raise_damage_during(const struct call *call, const char *function, uintptr_t address);

static inline void mdbg_raise_damage_at(const struct call *call, uintptr_t address)
{
    mdbg_raise_damage_during(call, NULL, address);
}

/* Aborts with no crash record, since a report has said why. */
_Noreturn void mdbg_abort(void);
bool mdbg_is_aborting(void);

/* Sees each finding that is not suppressed before it is reported, and may allocate. */
enum verdict {
    VERDICT_USUAL,    /* report, then do as on_error says */
    VERDICT_CONTINUE, /* report and go on */
    VERDICT_ABORT,    /* abort with no report */
    VERDICT_HANDLED   /* go on as if nothing had been found */
};
extern HIDDEN enum verdict (*mdbg_error_interceptor)(const struct finding *finding);

#endif
