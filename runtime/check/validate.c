#include "check/validate.h"

#include "base/options.h"
#include "base/sort.h"
#include "check/guards.h"
#include "check/written_pages.h"
#include "heap/arena.h"
#include "heap/page_map.h"
#include "heap/singles.h"

/* Tracking costs about this much on each call, and as much as these many calls to set up. */
enum {
    WORK_WORTH_TRACKING = 1500,
    WORK_TO_START_TRACKING = 200000
};

static struct {
    size_t excess_work; /* that scans have cost beyond what tracking would */
    struct moment last;
    bool skipped_pages; /* at the last validation */
    atomic_bool tracking_failed;
    _Atomic(size_t) last_work;
} history;

/* Returns whether it skipped the pages that were not written. */
static bool scan_with_engine(struct scan *scan, struct moment now, size_t *seen_written)
{
    bool worthwhile = scan->engine == ENGINE_AUTO && history.excess_work > WORK_TO_START_TRACKING;
    /* The kernel keeps a fence and a page's protection in the same place. */
    if (worthwhile || scan->engine == ENGINE_PAGES) {
        if (!mdbg_fences_used() && mdbg_scan_written_pages(scan, now, seen_written))
            return true;
        history.tracking_failed = true;
    }
    mdbg_scan_heap(scan);
    history.excess_work += scan->work - min_size(scan->work, WORK_WORTH_TRACKING);
    return false;
}

static bool is_older(const void *a, const void *b)
{
    const struct block *first = ((const struct slot *)a)->block;
    const struct block *second = ((const struct slot *)b)->block;
    if ((first->status ^ second->status) & BLOCK_OWN)
        return first->status & BLOCK_OWN;
    return block_number(first) < block_number(second);
}

static uint32_t site_that_saw(const struct block_info *block, struct moment moment)
{
    bool newer = block->series == SERIES_OWN && block->number >= moment.watermark;
    if (moment.site == 0 || !newer)
        return moment.site;
    return block->freed ? block->freed_at : block->allocated_at;
}

/* Page tracking misses some writes, so a call that skipped the page cannot vouch for it. */
static uint32_t last_seen_intact(const struct finding *finding)
{
    uintptr_t address = finding->block.address + (uintptr_t)finding->damage.nearest;
    const struct region *region = span_at(address)->region;
    return site_that_saw(&finding->block, history.skipped_pages && region
                                              ? mdbg_page_last_read(region, address)
                                              : history.last);
}

COLD static void describe(struct scan *scan, bool all_seen_written, struct validation *validation)
{
    struct slot *slots = (struct slot *)scan->damaged.items;
    mdbg_sort(slots, scan->damaged.count, sizeof *slots, is_older);
    for (size_t i = 0; i < scan->damaged.count; i++) {
        struct finding found;
        if (!mdbg_diagnose_damage(slots[i], &found))
            continue;
        found.intact_at = last_seen_intact(&found);
        uint32_t latest = site_that_saw(&found.block, history.last);
        found.unwritten_at = all_seen_written && latest != found.intact_at ? latest : 0;
        struct finding *finding = mdbg_array_push(&validation->findings, sizeof *finding);
        if (finding)
            *finding = found;
        validation->incomplete |= !finding;
    }
    mdbg_array_free(&scan->damaged);
}

void mdbg_validate(uint32_t site, int engine, struct validation *validation)
{
    /* The check at exit has no site. */
    struct scan scan = {.engine = engine, .will_repeat = site != 0 && history.last.site != 0};
    struct moment now = history.last;
    size_t seen_written = 0;
    /* A line of the program's says more than a later call from inside a library. */
    if (mdbg_site(site)->key.file || !mdbg_site(now.site)->key.file)
        now = (struct moment){mdbg_heap_watermark(true), site};
    bool skipped_pages = scan_with_engine(&scan, now, &seen_written);
    validation->fell_back = engine == ENGINE_PAGES && !skipped_pages;
    validation->incomplete |= scan.overflowed;
    if (scan.damaged.count > 0)
        describe(&scan, seen_written == scan.damaged.count, validation);
    history.last = now;
    history.skipped_pages = skipped_pages;
    history.last_work = scan.work + (skipped_pages ? WORK_WORTH_TRACKING : 0);
}

void mdbg_validation_was_spared(uint32_t site)
{
    if (site == 0)
        return;
    /* Another thread may have made any block since then. */
    history.last = (struct moment){single_threaded() ? mdbg_heap_watermark(true) : 0, site};
    history.skipped_pages = false;
}

size_t mdbg_last_validation_work(void)
{
    return history.last_work;
}

bool mdbg_validation_tracks_pages(void)
{
    return !history.tracking_failed;
}

uint32_t mdbg_last_seen_intact(const struct block_info *block)
{
    struct finding finding;
    struct slot slot;
    return slot_at(block->address, &slot) && mdbg_describe_damage(slot, &finding)
               ? last_seen_intact(&finding)
               : 0;
}
