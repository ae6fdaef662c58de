#include "process/exit.h"

#include "base/options.h"
#include "call/mode.h"
#include "os/memory.h"
#include "process/heap_check.h"
#include "process/leak_report.h"
#include "report/listing.h"
#include "report/notices.h"
#include "report/output.h"
#include "report/report.h"
#include "report/suppressions.h"
#include "report/unchecked.h"

#include <setjmp.h>

bool mdbg_has_rewritten_code;

static void list_live_blocks(void)
{
    int descriptor = mdbg_open_named(mdbg_options.onexit, OPEN_REPLACE);
    int error = descriptor < 0 ? descriptor : mdbg_list_live_blocks(descriptor);
    mdbg_close_named(descriptor);
    if (error < 0)
        mdbg_notice("cannot list the live blocks in '%s': %s", mdbg_options.onexit,
                    mdbg_error_text(error));
}

static void print_totals(void)
{
    char buffer[TOTALS_CAPACITY];
    struct text totals = TEXT_IN(buffer);
    mdbg_add_totals(&totals);
    mdbg_log(text_slice(&totals));
}

/* Objects of earlier releases, and rewritten source, show themselves only by their calls. */
static bool rewritten_code_ran(void)
{
    for (uint32_t site = 1; site < mdbg_site_count() && !mdbg_has_rewritten_code; site++)
        mdbg_has_rewritten_code = mdbg_site(site)->key.file != NULL;
    return mdbg_has_rewritten_code;
}

void mdbg_check_guards_at_end(void)
{
    busy_begin();
    if (mdbg_options.leaks != LEAKS_LIBRARIES && !rewritten_code_ran())
        mdbg_report_unchecked(UNCHECKED_CODE, "no rewritten code ran");
    busy_end(false);
    mdbg_validate_now(NULL,
                      mdbg_options.engine <= ENGINE_PAGES ? ENGINE_SCAN : mdbg_options.engine);
}

int mdbg_status_for_success(void)
{
    return mdbg_has_findings() ? (int)mdbg_options.exitcode : 0;
}

static atomic_bool exit_was_checked;

bool mdbg_exit_was_checked(void)
{
    return exit_was_checked;
}

static void stop_waiting(const void *place)
{
    longjmp(*(jmp_buf *)place, 1);
}

/* A signal handler may have parked another thread in the allocator. The locks that were taken
 * before giving up stay taken, which is harmless this late. */
NOINLINE static bool heap_can_be_held(void)
{
    jmp_buf place;
    struct waiting_limit limit = {.give_up = stop_waiting, .context = &place};
    if (setjmp(place))
        return false;
    mdbg_limit_waiting(&limit);
    heap_release(heap_hold());
    mdbg_limit_waiting(NULL);
    return true;
}

int mdbg_check_at_exit(void)
{
    struct registers registers;
    exit_was_checked = true;
    capture_registers(&registers);
    bool interrupted = thread_is_busy();
    if (interrupted || !heap_can_be_held()) {
        mdbg_report_unchecked(UNCHECKED_HEAP, interrupted
                                                  ? "a signal interrupted an allocator call"
                                                  : "another thread never left an allocator call");
        return mdbg_status_for_success();
    }
    busy_begin();
    TELL_EVERY_MODE(at_exit);
    if (mdbg_locking_was_abandoned())
        mdbg_notice("mlockall was not obeyed, because the checked heap needs a higher ulimit -l");
    if (mdbg_options.onexit[0] != '\0')
        list_live_blocks();
    if (mdbg_options.info)
        print_totals();
    busy_end(false);
    mdbg_check_guards_at_end();
    busy_begin();
    if (mdbg_options.leaks != LEAKS_OFF)
        mdbg_report_leaks(registers);
    if (mdbg_options.list_unused_suppressions)
        mdbg_list_unused_suppressions();
    busy_end(false);
    return mdbg_status_for_success();
}
