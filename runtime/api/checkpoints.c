#include "api/checkpoints.h"

#include "api/call.h"
#include "base/options.h"
#include "check/leaks.h"
#include "os/signals.h"
#include "report/output.h"
#include "report/report.h"

#include <errno.h>
#include <memdebug/memdebug.h>
#include <signal.h>

/* The lowest block number after the checkpoint. */
static uint64_t checkpoint;

static size_t report_and_advance(uint32_t site)
{
    struct array groups = {0};
    int saved_errno = errno;
    bool was_busy = heap_hold();
    bool complete = mdbg_group_live_blocks(
        (struct first_numbers){
            {[SERIES_LIBRARY] = NO_NUMBER, [SERIES_OWN] = checkpoint, [SERIES_CHUNK] = NO_NUMBER}},
        true, &groups);
    checkpoint = mdbg_heap_watermark(true);
    heap_release(true);
    if (!complete)
        mdbg_notice("there was not enough memory to list every block");
    size_t blocks = mdbg_report_growth(site, (struct finding *)groups.items, groups.count);
    mdbg_array_free(&groups);
    busy_end(was_busy);
    errno = saved_errno;
    return blocks;
}

void memdebug_checkpoint(void)
{
    if (!mdbg_call_locate(&LIBRARY_CALL("memdebug_checkpoint")))
        return;
    bool was_busy = heap_hold();
    checkpoint = mdbg_heap_watermark(true);
    heap_release(was_busy);
}

size_t memdebug_report_since_checkpoint(const char *file, int line)
{
    struct call call =
        OWN_CALL(file ? file : "", line < 0 ? 0 : line, "memdebug_report_since_checkpoint");
    return mdbg_call_locate(&call) ? report_and_advance(call.site) : 0;
}

void mdbg_checkpoint_for_signal(void)
{
    if (atomic_fetch_and(&mdbg_detours, ~(unsigned)DETOUR_CHECKPOINT) & DETOUR_CHECKPOINT)
        report_and_advance(0);
}

/* An idle server may make no allocator call for a long time, so answer at once where that is safe.
 */
static bool on_signal(const struct signal_event *event)
{
    (void)event;
    detour_switch(DETOUR_CHECKPOINT, true);
    if (!thread_is_busy())
        mdbg_checkpoint_for_signal();
    return true;
}

bool mdbg_checkpoints_configure(struct text *problem)
{
    static int caught;
    const char *name = mdbg_options.checkpoint_signal;
    int number = mdbg_signal_number(name);
    if (name[0] == '\0' || (number != 0 && number == caught))
        return true;
    bool is_fault = number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE ||
                    number == SIGABRT || number == SIGTRAP;
    if (number == 0 || is_fault) {
        mdbg_text_add(problem,
                      "bad value '%s' for checkpoint_signal: expected a signal such as USR1", name);
        return false;
    }
    if (!mdbg_catch_signal(number, on_signal)) {
        mdbg_text_add(problem,
                      "checkpoint_signal=%s is already handled or ignored, or cannot be caught",
                      name);
        return false;
    }
    caught = number;
    return true;
}
