#include "process/leak_report.h"

#include "base/options.h"
#include "heap/arena.h"
#include "leaks/mistakes.h"
#include "os/modules.h"
#include "os/process.h"
#include "os/stacks.h"
#include "pools/records.h"
#include "process/fork.h"
#include "report/output.h"
#include "report/report.h"
#include "report/suppressions.h"
#include "report/unchecked.h"

static const struct backtrace no_trace;

struct leak_check {
    struct first_numbers first;
    struct first_numbers after_search;
    struct array sites;  /* of struct finding */
    struct array losses; /* of struct indirect_loss */
    struct array leaks;  /* of struct leak */
};

static void hold_heap(void)
{
    lock_take(&mdbg_pool_lock);
    mdbg_heap_lock();
}

static void release_heap(void)
{
    mdbg_heap_unlock();
    lock_release(&mdbg_pool_lock);
}

static const char *group_by_site(struct leak_check *check)
{
    bool all = mdbg_options.leaks == LEAKS_ALL;
    return mdbg_group_live_blocks(check->first, all, &check->sites) ? NULL : NO_MEMORY_FOR_LEAKS;
}

static const char *find_lost_blocks(struct registers *registers, struct leak_check *check)
{
    const char *obstacle = NULL;
    /* Frames below the call of exit are dead, and what they hold differs from run to run. */
    mdbg_unwind_to_exit_call(registers);
    mdbg_stacks_prepare();
    hold_heap();
    check->after_search = mdbg_next_numbers();
    /* Most clean programs need no search, and their threads need not be stopped. */
    if (mdbg_options.leaks != LEAKS_ALL && mdbg_any_is_lost(check->first))
        obstacle = mdbg_mark_reachable(registers, check->first);
    if (!obstacle)
        obstacle = group_by_site(check);
    release_heap();
    return obstacle;
}

/* The loader keeps threads' storage in ways that the search cannot follow. */
static void excuse_sites(const struct array *sites)
{
    const struct finding *findings = (const struct finding *)sites->items;
    if (mdbg_suppressions_need_stacks() || (mdbg_has_suppressions() && mdbg_options.stack > 0))
        mdbg_look_up_stacks(sites);
    for (size_t i = 0; i < sites->count; i++) {
        struct site *site = mdbg_site(findings[i].block.allocated_at);
        site->leaks_excused |=
            mdbg_is_in_loader(site->key.address) || mdbg_would_suppress(&findings[i], &no_trace);
    }
}

/* What only an excused leak points to is excused with it. */
static const char *keep_roots(struct leak_check *check)
{
    hold_heap();
    /* Other threads have run since the search. */
    mdbg_mark_new_blocks(check->after_search);
    const char *obstacle = mdbg_mark_from_excused_sites();
    if (!obstacle && mdbg_options.leaks != LEAKS_ALL)
        obstacle = mdbg_mark_indirect_losses(check->first, &check->losses);
    if (!obstacle)
        obstacle = group_by_site(check);
    release_heap();
    return obstacle;
}

static const char *find_leaks(struct registers *registers, struct leak_check *check)
{
    const char *obstacle = find_lost_blocks(registers, check);
    if (obstacle || check->sites.count == 0)
        return obstacle;
    excuse_sites(&check->sites);
    obstacle = keep_roots(check);
    if (obstacle || check->sites.count == 0)
        return obstacle;
    bool complete = mdbg_gather_leaks(&check->sites, &check->losses, &check->leaks);
    return complete ? NULL : NO_MEMORY_FOR_LEAKS;
}

static void report(struct leak *leaks, size_t count)
{
    struct amount total = {0};
    size_t reported = 0;
    size_t last_to_advise = 0;
    for (size_t i = 0; i < count; i++) {
        if (leaks[i].details.shared_frames == 0)
            last_to_advise = i;
    }
    mdbg_flush_standard_output();
    for (size_t i = 0; i < count; i++) {
        struct finding *finding = &leaks[i].finding;
        finding->leak = &leaks[i].details;
        finding->more_follow = i < last_to_advise;
        finding->reachable = mdbg_options.leaks == LEAKS_ALL;
        if (!mdbg_report(finding, &no_trace))
            continue;
        reported++;
        total.blocks += finding->leaked_blocks + finding->leak->indirect.blocks;
        total.bytes += finding->leaked_bytes + finding->leak->indirect.bytes;
    }
    if (reported > 0)
        mdbg_report_leak_total(reported, total);
}

void mdbg_report_leaks(struct registers registers)
{
    struct leak_check check = {.first = mdbg_first_numbers_of_process()};
    if (mdbg_options.leaks != LEAKS_LIBRARIES)
        check.first.of[SERIES_LIBRARY] = NO_NUMBER;
    mdbg_make_room_for_a_descriptor();
    const char *obstacle = find_leaks(&registers, &check);
    if (obstacle)
        mdbg_report_unchecked(UNCHECKED_LEAKS, obstacle);
    else if (check.leaks.count > 0)
        report((struct leak *)check.leaks.items, check.leaks.count);
    mdbg_threads_release();
    mdbg_array_free(&check.sites);
    mdbg_array_free(&check.losses);
    mdbg_array_free(&check.leaks);
}
