#include "check/validate.h"

#include "base/options.h"
#include "base/sort.h"
#include "check/guards.h"
#include "check/written_pages.h"
#include "heap/arena.h"
#include "heap/singles.h"

/* Tracking costs about this much on each call, and as much as these many calls to set up. */
enum {
    WORK_WORTH_TRACKING = 1500,
    WORK_TO_START_TRACKING = 200000
};

static struct {
    size_t excess_work; /* that scans have cost beyond what tracking would */
    uint32_t site;
    uint64_t watermark;
} history;

static void scan_with_engine(struct scan *scan, struct validation *validation)
{
    bool worthwhile = scan->engine == ENGINE_AUTO && history.excess_work > WORK_TO_START_TRACKING;
    /* The kernel keeps a fence and a page's protection in the same place. */
    if ((worthwhile || scan->engine == ENGINE_PAGES) && !mdbg_fences_used() &&
        mdbg_scan_written_pages(scan))
        return;
    validation->fell_back = scan->engine == ENGINE_PAGES;
    mdbg_scan_heap(scan);
    history.excess_work += scan->work - min_size(scan->work, WORK_WORTH_TRACKING);
}

static bool is_older(const void *a, const void *b)
{
    const struct block *first = ((const struct slot *)a)->block;
    const struct block *second = ((const struct slot *)b)->block;
    if ((first->status ^ second->status) & BLOCK_OWN)
        return first->status & BLOCK_OWN;
    return block_number(first) < block_number(second);
}

COLD static void describe(struct scan *scan, struct validation *validation)
{
    struct slot *slots = (struct slot *)scan->damaged.items;
    mdbg_sort(slots, scan->damaged.count, sizeof *slots, is_older);
    for (size_t i = 0; i < scan->damaged.count; i++) {
        struct finding *finding = mdbg_array_push(&validation->findings, sizeof *finding);
        if (!finding)
            validation->incomplete = true;
        else if (mdbg_diagnose_damage(slots[i], finding))
            finding->intact_at = mdbg_last_seen_intact(&finding->block);
        else
            validation->findings.count--;
    }
    mdbg_array_free(&scan->damaged);
}

void mdbg_validate(uint32_t site, int engine, struct validation *validation)
{
    /* The check at exit has no site. */
    struct scan scan = {.engine = engine, .will_repeat = site != 0 && history.site != 0};
    scan_with_engine(&scan, validation);
    validation->incomplete |= scan.overflowed;
    if (scan.damaged.count > 0)
        describe(&scan, validation);
    /* A line of the program's says more than a later call from inside a library. */
    if (mdbg_site(site)->key.file || !mdbg_site(history.site)->key.file) {
        history.site = site;
        history.watermark = mdbg_heap_watermark(true);
    }
}

uint32_t mdbg_last_seen_intact(const struct block_facts *block)
{
    bool newer = block->series == SERIES_OWN && block->number >= history.watermark;
    if (history.site == 0 || !newer)
        return history.site;
    return block->freed ? block->freed_at : block->allocated_at;
}
