#include "process/fork.h"

#include "call/mode.h"
#include "check/written_pages.h"
#include "heap/intern.h"
#include "os/memory.h"
#include "os/process.h"
#include "os/standard_error.h"
#include "os/threads.h"
#include "pools/records.h"
#include "report/output.h"
#include "report/report.h"

static struct first_numbers first_of_process;
static int known_process;

static void before(void)
{
    lock_take(&mdbg_report_lock);
    lock_take(&mdbg_pool_lock);
    mdbg_heap_lock();
    lock_take(&mdbg_intern_lock);
}

static void in_parent(void)
{
    lock_release(&mdbg_intern_lock);
    mdbg_heap_unlock();
    lock_release(&mdbg_pool_lock);
    lock_release(&mdbg_report_lock);
}

static void in_child(void)
{
    lock_reset(&mdbg_intern_lock);
    mdbg_heap_unlock_in_child();
    lock_reset(&mdbg_pool_lock);
    lock_reset(&mdbg_report_lock);
    first_of_process = mdbg_next_numbers();
    known_process = mdbg_process_id();
    mdbg_mark_memory();
    mdbg_threads_after_fork();
    mdbg_written_pages_after_fork();
    mdbg_standard_error_after_fork();
    mdbg_forget_findings();
    TELL_EVERY_MODE(after_fork);
}

void mdbg_prepare_for_forks(void)
{
    known_process = mdbg_process_id();
    mdbg_mark_memory();
    mdbg_on_fork(before, in_parent, in_child);
}

bool mdbg_is_known_process(void)
{
    return known_process == mdbg_process_id();
}

bool mdbg_is_vfork_child(void)
{
    return known_process != 0 && !mdbg_is_known_process() && mdbg_memory_is_marked();
}

bool mdbg_has_only_inherited_blocks(void)
{
    if (!mdbg_is_forked_child())
        return false;
    bool was_busy = heap_hold();
    bool none_is_new = mdbg_heap_watermark(true) == first_of_process.of[SERIES_OWN] &&
                       mdbg_heap_watermark(false) == first_of_process.of[SERIES_LIBRARY];
    heap_release(was_busy);
    return none_is_new;
}

struct first_numbers mdbg_first_numbers_of_process(void)
{
    /* A child made without the fork handlers cannot tell its blocks from its parent's. */
    return mdbg_is_known_process() ? first_of_process
                                   : (struct first_numbers){{NO_NUMBER, NO_NUMBER, NO_NUMBER}};
}
