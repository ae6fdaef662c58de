#include "process/crashes.h"

#include "base/options.h"
#include "call/errors.h"
#include "check/pointers.h"
#include "heap/singles.h"
#include "os/probes.h"
#include "os/process.h"
#include "report/report.h"

#include <signal.h>

static atomic_bool prints_crashes;
atomic_bool mdbg_peek_has_faulted;

static THREAD_LOCAL struct {
    const void *place;
    int line;
    bool reported;
    struct access access;
} coming;

void mdbg_print_crashes(bool on)
{
    prints_crashes = on;
}

void mdbg_note_coming_access(const struct call *call, struct access access, bool reported)
{
    coming.place = call->place;
    coming.line = call->line;
    coming.reported = reported;
    coming.access = access;
}

static bool is_bad_address(const struct signal_event *event)
{
    return event->from_instruction && (event->number == SIGSEGV || event->number == SIGBUS);
}

static bool is_coming_access(const struct signal_event *event)
{
    /* x86-64 gives no address if it is an impossible one. */
    if (!is_bad_address(event) || !coming.place || event->access == ACCESS_UNKNOWN)
        return is_bad_address(event) && coming.place && coming.access.address >> 47 != 0;
    return range_holds(range_from(coming.access.address, coming.access.length), event->address);
}

/* Returns false if the access has been reported already. */
static bool diagnose(const struct signal_event *event, struct finding *finding)
{
    mdbg_diagnose_crash(event, finding);
    finding->is_printed = prints_crashes && is_bad_address(event);
    if (!is_coming_access(event))
        return true;
    bool was_busy = busy_begin();
    finding->found_at = mdbg_site_of(coming.place, coming.line);
    busy_end(was_busy);
    finding->access = coming.access;
    coming.place = NULL;
    return !coming.reported;
}

/* The optimiser may have dropped the access itself, so the look before it must not be fatal. The
 * check goes on to ask about the access, which tells us its line. */
static bool step_over_peek(const struct signal_event *event)
{
    if (!is_bad_address(event) || !mdbg_step_over_peek(event->context))
        return false;
    mdbg_peek_has_faulted = true;
    return true;
}

bool mdbg_report_at(struct registers registers, const struct finding *finding)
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

bool mdbg_on_fatal_signal(const struct signal_event *event)
{
    struct finding finding;
    struct slot slot;
    if (mdbg_is_aborting())
        return false;
    if (step_over_peek(event))
        return true;
    bool is_news = diagnose(event, &finding);
    if (finding.fault == FAULT_CRASH && !finding.is_printed && mdbg_options.report[0] == '\0')
        return false;
    return (!is_news || mdbg_report_at(event->registers, &finding)) && finding.block.address != 0 &&
           slot_at(event->address, &slot) && mdbg_take_down_fence(slot.span, event->address);
}

static atomic_bool expects_null_access;

static void look_before_the_program(const struct signal_event *event)
{
    struct finding finding;
    mdbg_diagnose_crash(event, &finding);
    bool null_access =
        event->from_instruction && event->address < 64 * KIB && finding.fault == FAULT_CRASH;
    if (finding.block.address != 0 || (null_access && expects_null_access))
        mdbg_report_at(event->registers, &finding);
}

void mdbg_expect_null_access(void)
{
    expects_null_access = mdbg_options.report[0] != '\0';
    if (expects_null_access)
        mdbg_observe_next_segfault(look_before_the_program);
}

void mdbg_expect_faults_if_fenced(uintptr_t block)
{
    if (span_at(block)->fenced)
        mdbg_observe_next_segfault(look_before_the_program);
}

void mdbg_crashes_configure(void)
{
    mdbg_catch_signal(SIGSEGV, mdbg_on_fatal_signal);
    mdbg_catch_signal(SIGBUS, mdbg_on_fatal_signal);
    if (mdbg_options.report[0] == '\0')
        return;
    /* The heap cannot explain these, but the findings file says where they happened. */
    mdbg_catch_signal(SIGABRT, mdbg_on_fatal_signal);
    mdbg_catch_signal(SIGFPE, mdbg_on_fatal_signal);
    mdbg_catch_signal(SIGILL, mdbg_on_fatal_signal);
}
