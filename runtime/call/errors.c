#include "call/errors.h"

#include "base/options.h"
#include "check/guards.h"
#include "check/validate.h"
#include "heap/page_map.h"
#include "os/process.h"
#include "report/report.h"

#include <errno.h>

enum verdict (*mdbg_error_interceptor)(const struct finding *finding);

static THREAD_LOCAL bool aborting;

_Noreturn void mdbg_abort(void)
{
    aborting = true;
    mdbg_abort_now();
}

bool mdbg_is_aborting(void)
{
    return aborting;
}

/* Returns whether the finding is fatal. */
static bool deal_with(const struct finding *finding, const struct backtrace *trace)
{
    bool was_busy = busy_begin();
    bool suppressed = mdbg_would_suppress(finding, trace);
    busy_end(was_busy);
    if (suppressed)
        return false;
    enum verdict verdict = mdbg_error_interceptor ? mdbg_error_interceptor(finding) : VERDICT_USUAL;
    if (verdict == VERDICT_HANDLED)
        return false;
    /* What the program printed before the error should come before it, and not be lost. */
    if (!was_busy)
        mdbg_flush_standard_output();
    if (verdict == VERDICT_ABORT)
        return true;
    busy_begin();
    mdbg_report(finding, trace);
    busy_end(was_busy);
    return verdict == VERDICT_USUAL && mdbg_options.on_error == ON_ERROR_ABORT;
}

void mdbg_raise_all(const struct call *call, struct finding *findings, size_t count)
{
    struct backtrace trace = {0};
    int saved_errno = errno;
    bool fatal = false;
    if (call)
        mdbg_backtrace_of_call(call->caller, MOST_FRAMES, &trace);
    for (struct finding *finding = findings; finding < findings + count; finding++) {
        finding->found_at = call ? call->site : 0;
        finding->at_exit = !call;
        fatal |= deal_with(finding, &trace);
    }
    if (fatal)
        mdbg_abort();
    errno = saved_errno;
}

void mdbg_raise_damage_during(const struct call *call, const char *function, uintptr_t address)
{
    struct finding finding;
    struct slot slot;
    bool was_busy = heap_hold();
    bool found = slot_at(address, &slot) && mdbg_diagnose_damage(slot, &finding);
    if (found && function)
        finding.during = function;
    else if (found)
        finding.intact_at = mdbg_last_seen_intact(&finding.block);
    heap_release(was_busy);
    if (found)
        mdbg_raise(call, &finding);
}
