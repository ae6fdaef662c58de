#include "api/exit.h"

#include "api/fork.h"
#include "api/profile.h"
#include "api/validation.h"
#include "base/options.h"
#include "check/leaks.h"
#include "heap/pools.h"
#include "os/modules.h"
#include "os/process.h"
#include "report/listing.h"
#include "report/output.h"
#include "report/report.h"
#include "report/suppressions.h"

static const struct backtrace no_trace;

/* Frames below the call of exit are dead, and what they hold differs from run to run. */
static void find_live_frames(struct registers *registers)
{
    mdbg_unwind_to_exit_call(registers);
    /* Unless this is a coroutine whose stack is an array in one of the first stack's frames. */
    if (mdbg_may_be_in_coroutine(*registers))
        registers->value[REGISTER_SP] = 0;
}

static void list_live_blocks(void)
{
    int descriptor = mdbg_open_named(mdbg_options.onexit, OPEN_REPLACE);
    int error = descriptor < 0 ? descriptor : mdbg_list_live_blocks(descriptor);
    mdbg_close(descriptor);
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

static bool group_leaks(bool reachable_too, struct array *groups)
{
    struct first_numbers first = mdbg_first_numbers_of_process();
    if (mdbg_options.leaks != LEAKS_LIBRARIES)
        first.of[SERIES_LIBRARY] = NO_NUMBER;
    return mdbg_group_live_blocks(first, reachable_too, groups);
}

static enum leak_search find_leaks(const struct registers *registers, struct array *groups)
{
    enum leak_search outcome = LEAK_SEARCH_DONE;
    lock_take(&mdbg_pool_lock);
    mdbg_heap_lock();
    bool complete = group_leaks(true, groups);
    /* Most clean programs need no search, and their threads need not be stopped. */
    if (groups->count > 0 && mdbg_options.leaks != LEAKS_ALL) {
        outcome = mdbg_mark_reachable(registers);
        complete = group_leaks(false, groups);
    }
    mdbg_heap_unlock();
    lock_release(&mdbg_pool_lock);
    return complete ? outcome : LEAK_SEARCH_NO_MEMORY;
}

/* The loader keeps threads' storage in ways that the search cannot follow. What only an excused
 * leak points to is excused with it. */
static enum leak_search drop_excused_leaks(struct array *groups)
{
    const struct finding *leaks = (const struct finding *)groups->items;
    bool any = false;
    for (size_t i = 0; i < groups->count; i++) {
        struct site *site = mdbg_site(leaks[i].block.allocated_at);
        site->leaks_excused |=
            mdbg_is_in_loader(site->key.address) || mdbg_would_suppress(&leaks[i], &no_trace);
        any |= site->leaks_excused;
    }
    if (!any)
        return LEAK_SEARCH_DONE;
    lock_take(&mdbg_pool_lock);
    mdbg_heap_lock();
    enum leak_search outcome = mdbg_mark_from_excused_sites();
    bool complete = group_leaks(false, groups);
    mdbg_heap_unlock();
    lock_release(&mdbg_pool_lock);
    return complete ? outcome : LEAK_SEARCH_NO_MEMORY;
}

static void report_leaks(struct registers registers)
{
    static const char *const obstacles[] = {[LEAK_SEARCH_NO_MAP] = "/proc is not readable",
                                            [LEAK_SEARCH_THREADS_RUN] =
                                                "other threads could not be found or stopped",
                                            [LEAK_SEARCH_NO_MEMORY] = "memory ran out"};
    struct array groups = {0};
    find_live_frames(&registers);
    mdbg_make_room_for_a_descriptor();
    enum leak_search outcome = find_leaks(&registers, &groups);
    if (outcome == LEAK_SEARCH_DONE)
        outcome = drop_excused_leaks(&groups);
    if (outcome != LEAK_SEARCH_DONE)
        mdbg_notice("leaks were not checked, because %s", obstacles[outcome]);
    else if (groups.count > 0)
        mdbg_flush_standard_output();
    for (size_t i = 0; i < groups.count && outcome == LEAK_SEARCH_DONE; i++) {
        struct finding *leak = (struct finding *)groups.items + i;
        leak->more_follow = i + 1 < groups.count;
        leak->reachable = mdbg_options.leaks == LEAKS_ALL;
        mdbg_report(leak, &no_trace);
    }
    mdbg_array_free(&groups);
}

int mdbg_check_at_exit(void)
{
    struct registers registers;
    if (thread_is_busy()) {
        mdbg_notice(
            "the heap was not checked at exit, because a signal interrupted an allocator call");
        return mdbg_has_findings() ? (int)mdbg_options.exitcode : 0;
    }
    capture_registers(&registers);
    busy_begin();
    mdbg_profile_finish();
    if (mdbg_options.onexit[0] != '\0')
        list_live_blocks();
    if (mdbg_options.info)
        print_totals();
    busy_end(false);
    mdbg_validate_now(NULL,
                      mdbg_options.engine <= ENGINE_PAGES ? ENGINE_SCAN : mdbg_options.engine);
    busy_begin();
    if (mdbg_options.leaks != LEAKS_OFF)
        report_leaks(registers);
    if (mdbg_options.list_unused_suppressions)
        mdbg_list_unused_suppressions();
    busy_end(false);
    return mdbg_has_findings() ? (int)mdbg_options.exitcode : 0;
}
