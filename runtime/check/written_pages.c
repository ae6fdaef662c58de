/* A page that has been written is hot: it is left unprotected and checked on every call. Protecting
 * the hot pages again ("cooling") shortens later checks, but each page that is then written costs a
 * fault. So cooling waits until checking has cost more than that did last time.
 *
 * Asking the kernel for a list of written pages costs in proportion to the heap. It is needless if
 * the runtime's own writes account for every page fault since the last call. */
#include "check/written_pages.h"

#include "heap/page_map.h"
#include "heap/spans.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/write_tracking.h"

#include <string.h>

/* Measured costs, in the unit of `struct scan`: about a nanosecond. */
enum {
    WORK_TO_LIST_REGION = 2000,
    WORK_TO_COOL_REGION = 4000,
    WORK_TO_FAULT = 1500
};

/* Writes by devices and other processes cause no fault here. A full scan looks for them whenever
 * other work has added up to this many times its cost. */
enum {
    FULL_SCAN_RARITY = 32,
    WORK_TO_SCAN_REGION = 100000,
    WORK_PER_CALL = 500
};

enum {
    MOST_RESTARTS = 16
};

static struct {
    struct moment now;
    struct region *hot_regions;
    size_t hot_pages;
    uint64_t explained_faults; /* what the count will be, if only hot pages have been written */
    size_t region_changes;
    size_t checking_work;
    size_t warming_work;
    size_t work_since_full_scan;
    size_t region_count;
    unsigned page_shift;
    unsigned round; /* counts the starts, so that regions know whether they are tracked */
    unsigned restarts;
    bool running;
} tracker;

static size_t page_in(const struct region *region, uintptr_t address)
{
    return (address - region->range.start) >> tracker.page_shift;
}

static uintptr_t start_of_page(const struct region *region, size_t page)
{
    return region->range.start + (page << tracker.page_shift);
}

static void mark_hot(struct range pages, void *context)
{
    struct region *region = context;
    for (size_t page = page_in(region, pages.start); page <= page_in(region, pages.end - 1);
         page++) {
        uint64_t *word = &region->hot_pages[page / 64];
        tracker.hot_pages += !(*word >> (page % 64) & 1);
        *word |= 1ULL << (page % 64);
    }
    if (region->is_hot)
        return;
    region->is_hot = true;
    region->next_hot = tracker.hot_regions;
    tracker.hot_regions = region;
}

static void forget_hot_pages_of(struct region *region)
{
    memset(region->hot_pages, 0, sizeof region->hot_pages);
    region->is_hot = false;
}

/* The first page from `page` on that is hot, or that is not. */
static size_t next_page(const struct region *region, size_t page, bool hot)
{
    for (; page < 64 * COUNT_OF(region->hot_pages); page = round_up(page + 1, 64)) {
        uint64_t word = region->hot_pages[page / 64];
        word = (hot ? word : ~word) >> (page % 64);
        if (word != 0)
            return page + (size_t)__builtin_ctzll(word);
    }
    return page;
}

/* Moves on to the next run of hot pages, from an empty range at the region's start. */
static bool next_hot_run(const struct region *region, struct range *run)
{
    size_t first = next_page(region, page_in(region, run->end), true);
    if (first == 64 * COUNT_OF(region->hot_pages))
        return false;
    *run = (struct range){start_of_page(region, first),
                          start_of_page(region, next_page(region, first, false))};
    return true;
}

void mdbg_note_slot_written(uintptr_t address)
{
    struct slot slot;
    /* Another thread's write could have unprotected a page before its fault was counted. */
    if (!tracker.running || !single_threaded() || !slot_at(address, &slot) ||
        slot.span->kind != SPAN_SLAB)
        return;
    size_t were_hot = tracker.hot_pages;
    mark_hot(extent_of(slot).whole, slot.span->region);
    tracker.explained_faults += tracker.hot_pages - were_hot;
    tracker.warming_work += (tracker.hot_pages - were_hot) * WORK_TO_FAULT;
}

static bool list_hot_pages(void)
{
    size_t were_hot = tracker.hot_pages;
    tracker.hot_regions = NULL;
    tracker.hot_pages = 0;
    tracker.region_count = 0;
    tracker.region_changes = mdbg_region_changes();
    for (struct region *region = mdbg_first_region(); region; region = region->next) {
        forget_hot_pages_of(region);
        /* A write anywhere in a huge page would make all of it hot. */
        mdbg_region_keep_pages_small(region);
        if (region->tracked_in != tracker.round && !mdbg_track(region->range))
            return false;
        region->tracked_in = tracker.round;
        if (!mdbg_written_pages(region->range, false, mark_hot, region))
            return false;
        tracker.region_count++;
    }
    /* A new region is all hot without having faulted, which must not put off its cooling. */
    size_t warmed = min_size(tracker.hot_pages - min_size(were_hot, tracker.hot_pages), 4);
    tracker.warming_work += (tracker.region_count * WORK_TO_LIST_REGION) + (warmed * WORK_TO_FAULT);
    return true;
}

/* They stay marked as hot until they have been checked once more. */
static bool protect_hot_pages(void)
{
    tracker.warming_work = 0;
    for (struct region *region = tracker.hot_regions; region; region = region->next_hot) {
        struct range run = {region->range.start, region->range.start};
        uintptr_t start = region->range.end;
        while (next_hot_run(region, &run))
            start = min_size(start, run.start);
        if (!mdbg_written_pages((struct range){start, run.end}, true, mark_hot, region))
            return false;
        tracker.warming_work += WORK_TO_COOL_REGION;
    }
    return true;
}

static void check_pages(struct scan *scan, struct region *region, struct range pages)
{
    size_t damaged = scan->damaged.count;
    mdbg_scan_range(scan, pages);
    if (scan->damaged.count > damaged || scan->overflowed)
        return;
    for (size_t page = page_in(region, pages.start); page < page_in(region, pages.end); page++)
        region->last_read[page] = tracker.now;
}

static void check_hot_pages(struct scan *scan)
{
    for (struct region *region = tracker.hot_regions; region; region = region->next_hot) {
        struct range run = {region->range.start, region->range.start};
        while (next_hot_run(region, &run))
            check_pages(scan, region, run);
    }
    tracker.checking_work += scan->work;
    /* Very large blocks are few, and their bodies are not worth tracking. */
    for (struct span *span = mdbg_first_mapped_span(); span; span = span->next)
        mdbg_scan_range(scan, span->range);
}

static void forget_hot_pages(void)
{
    for (; tracker.hot_regions; tracker.hot_regions = tracker.hot_regions->next_hot)
        forget_hot_pages_of(tracker.hot_regions);
    tracker.hot_pages = 0;
    tracker.checking_work = 0;
}

static bool scan_while_tracking(struct scan *scan, bool just_started, size_t *seen_written)
{
    /* Read before listing: a write during the listing then shows at the next call. */
    uint64_t faults = mdbg_fault_count();
    bool scans_all =
        !just_started && tracker.work_since_full_scan >
                             tracker.region_count * WORK_TO_SCAN_REGION * FULL_SCAN_RARITY;
    bool lists = just_started || scans_all || faults != tracker.explained_faults ||
                 tracker.region_changes != mdbg_region_changes();
    bool cools = just_started || tracker.checking_work > tracker.warming_work;
    if (((lists || cools) && !mdbg_tracking_can_list()) || (lists && !list_hot_pages()) ||
        (cools && !protect_hot_pages()))
        return false;
    tracker.explained_faults = faults;
    check_hot_pages(scan);
    *seen_written = scan->damaged.count;
    if (cools)
        forget_hot_pages();
    tracker.work_since_full_scan += scan->work + WORK_PER_CALL;
    if (scans_all) {
        tracker.work_since_full_scan = 0;
        for (struct region *region = mdbg_first_region(); region; region = region->next)
            check_pages(scan, region, region->range);
    }
    return true;
}

bool mdbg_scan_written_pages(struct scan *scan, struct moment now, size_t *seen_written)
{
    tracker.now = now;
    if (tracker.running && mdbg_tracking_alive() && scan_while_tracking(scan, false, seen_written))
        return true;
    mdbg_tracking_stop();
    tracker.running = false;
    if (tracker.restarts++ >= MOST_RESTARTS || !mdbg_tracking_start()) {
        tracker.restarts = MOST_RESTARTS;
        return false;
    }
    tracker.round++;
    tracker.page_shift = (unsigned)__builtin_ctzll(mdbg_page_size());
    tracker.running = scan_while_tracking(scan, true, seen_written);
    return tracker.running;
}

struct moment mdbg_page_last_read(const struct region *region, uintptr_t address)
{
    return region->last_read[page_in(region, address)];
}

void mdbg_written_pages_after_fork(void)
{
    if (tracker.running)
        tracker.restarts = 0;
    mdbg_tracking_stop();
    tracker.running = false;
}
