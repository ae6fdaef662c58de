#include "api/crashes.h"

#include "api/errors.h"
#include "api/watch.h"
#include "base/options.h"
#include "check/pointers.h"
#include "heap/singles.h"
#include "os/process.h"
#include "report/report.h"

#include <signal.h>

/* Returns whether the program is to go on. */
static bool report_at(struct registers registers, const struct finding *finding)
{
    struct backtrace trace = {0};
    bool was_busy = busy_begin();
    if (registers.pc != 0 || registers.interrupted)
        mdbg_backtrace_from(registers, MOST_FRAMES, &trace);
    if (finding->block.address != 0)
        mdbg_flush_standard_output();
    bool reported = mdbg_report(finding, &trace);
    busy_end(was_busy);
    return !reported || mdbg_options.on_error == ON_ERROR_CONTINUE;
}

static bool on_fatal_signal(const struct signal_event *event)
{
    struct finding finding;
    struct slot slot;
    if (mdbg_is_aborting())
        return false;
    mdbg_diagnose_crash(event, &finding);
    if (finding.fault == FAULT_CRASH && mdbg_options.report[0] == '\0')
        return false;
    return report_at(event->registers, &finding) && finding.block.address != 0 &&
           slot_at(event->address, &slot) && mdbg_take_down_fence(slot.span, event->address);
}

static bool on_trap(const struct signal_event *event)
{
    struct finding finding;
    struct registers registers = event->registers;
    if (!event->from_watchpoint)
        return on_fatal_signal(event);
    registers.interrupted = !WATCHPOINTS_TRAP_AFTER_THE_WRITE;
    if (mdbg_watch_explain_hit(&finding) && !report_at(registers, &finding))
        mdbg_abort();
    return true;
}

static atomic_bool expects_null_access;

static void look_before_the_program(const struct signal_event *event)
{
    struct finding finding;
    mdbg_diagnose_crash(event, &finding);
    bool null_access =
        event->from_instruction && event->address < 64 * KIB && finding.fault == FAULT_CRASH;
    if (finding.block.address != 0 || (null_access && expects_null_access))
        report_at(event->registers, &finding);
}

void mdbg_expect_null_access(void)
{
    expects_null_access = mdbg_options.report[0] != '\0';
    if (expects_null_access)
        mdbg_observe_next_segfault(look_before_the_program);
}

void mdbg_expect_fence_faults(void)
{
    mdbg_observe_next_segfault(look_before_the_program);
}

bool mdbg_catch_watchpoints(void)
{
    return mdbg_catch_signal(SIGTRAP, on_trap);
}

void mdbg_crashes_configure(void)
{
    mdbg_catch_signal(SIGSEGV, on_fatal_signal);
    mdbg_catch_signal(SIGBUS, on_fatal_signal);
    if (mdbg_options.report[0] == '\0')
        return;
    /* The heap cannot explain these, but the findings file says where they happened. */
    mdbg_catch_signal(SIGABRT, on_fatal_signal);
    mdbg_catch_signal(SIGFPE, on_fatal_signal);
    mdbg_catch_signal(SIGILL, on_fatal_signal);
}
