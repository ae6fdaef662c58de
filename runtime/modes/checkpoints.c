#include "modes/checkpoints.h"

#include "base/options.h"
#include "call/mode.h"
#include "leaks/search.h"
#include "os/signals.h"
#include "report/notices.h"
#include "report/report.h"

#include <errno.h>
#include <signal.h>

DECLARE_MODE(checkpoints);

/* The lowest block number after the checkpoint. */
static uint64_t checkpoint;

size_t mdbg_report_since_checkpoint(uint32_t site)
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

void mdbg_set_checkpoint(void)
{
    bool was_busy = heap_hold();
    checkpoint = mdbg_heap_watermark(true);
    heap_release(was_busy);
}

/* The mode is on while a signal awaits its answer. */
static void answer_signal(const struct call *call, bool allocates)
{
    (void)call;
    (void)allocates;
    if (mdbg_switch_mode(&mdbg_checkpoints_mode, false))
        mdbg_report_since_checkpoint(0);
}

/* An idle server may make no allocator call for a long time, so answer at once where that is safe.
 */
static bool on_signal(const struct signal_event *event)
{
    (void)event;
    mdbg_switch_mode(&mdbg_checkpoints_mode, true);
    if (!thread_is_busy())
        answer_signal(NULL, false);
    return true;
}

static bool configure(struct text *problem)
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
    mdbg_keep_unblocked(number);
    caught = number;
    return true;
}

const struct mode mdbg_checkpoints_mode = {.configure = configure, .before_call = answer_signal};
