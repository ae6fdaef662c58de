#include "api/fork.h"

#include "api/faults.h"
#include "api/profile.h"
#include "check/written_pages.h"
#include "heap/intern.h"
#include "heap/pools.h"
#include "os/process.h"
#include "os/standard_error.h"
#include "os/threads.h"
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
    first_of_process = (struct first_numbers){{[SERIES_LIBRARY] = mdbg_heap_watermark(false),
                                               [SERIES_OWN] = mdbg_heap_watermark(true),
                                               [SERIES_CHUNK] = mdbg_chunk_watermark()}};
    known_process = mdbg_process_id();
    mdbg_threads_after_fork();
    mdbg_written_pages_after_fork();
    mdbg_standard_error_after_fork();
    mdbg_forget_findings();
    mdbg_faults_after_fork();
    mdbg_profile_after_fork();
}

void mdbg_prepare_for_forks(void)
{
    known_process = mdbg_process_id();
    mdbg_on_fork(before, in_parent, in_child);
}

struct first_numbers mdbg_first_numbers_of_process(void)
{
    /* A child made without the fork handlers cannot tell its blocks from its parent's. */
    return known_process == mdbg_process_id()
               ? first_of_process
               : (struct first_numbers){{NO_NUMBER, NO_NUMBER, NO_NUMBER}};
}
