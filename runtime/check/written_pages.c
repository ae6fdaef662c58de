/* A page that has been written is hot: it is left unprotected and checked on every call. Protecting
 * the hot pages again ("cooling") shortens later checks, but each page that is then written costs a
 * fault and a new listing. So cooling waits until checking has cost more than that did last time.
 */
#include "check/written_pages.h"

#include "heap/spans.h"
#include "os/memory.h"
#include "os/write_tracking.h"

/* Measured costs, in the unit of `struct scan`: about a nanosecond. */
enum {
    WORK_TO_LIST_REGION = 2000,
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
    struct array hot; /* of struct range */
    size_t hot_bytes;
    uint64_t faults; /* when the hot pages were listed */
    size_t checking_work;
    size_t warming_work;
    size_t work_since_full_scan;
    size_t region_count;
    unsigned round; /* counts the starts, so that regions know whether they are tracked */
    unsigned restarts;
    bool running;
} tracker;

static bool add_hot_pages(struct range pages)
{
    struct range *added = mdbg_array_push(&tracker.hot, sizeof pages);
    if (added)
        *added = pages;
    tracker.hot_bytes += pages.end - pages.start;
    return added != NULL;
}

static bool list_hot_pages(bool cooling)
{
    size_t were_hot = tracker.hot_bytes;
    tracker.hot.count = 0;
    tracker.hot_bytes = 0;
    tracker.region_count = 0;
    if (!mdbg_tracking_can_list())
        return false;
    for (struct region *region = mdbg_first_region(); region; region = region->next) {
        if (region->tracked_in != tracker.round && !mdbg_track(region->range))
            return false;
        region->tracked_in = tracker.round;
        if (!mdbg_written_pages(region->range, cooling, add_hot_pages))
            return false;
        tracker.region_count++;
    }
    /* A new region is all hot without having faulted, which must not put off its cooling. */
    size_t warmed =
        min_size((tracker.hot_bytes - min_size(were_hot, tracker.hot_bytes)) / mdbg_page_size(), 4);
    tracker.warming_work += (tracker.region_count * WORK_TO_LIST_REGION) + (warmed * WORK_TO_FAULT);
    return true;
}

static void check_hot_pages(struct scan *scan)
{
    const struct range *hot = (const struct range *)tracker.hot.items;
    for (size_t i = 0; i < tracker.hot.count; i++)
        mdbg_scan_range(scan, hot[i]);
    tracker.checking_work += scan->work;
    /* Very large blocks are few, and their bodies are not worth tracking. */
    for (struct span *span = mdbg_first_mapped_span(); span; span = span->next)
        mdbg_scan_range(scan, span->range);
}

static bool scan_while_tracking(struct scan *scan, bool just_started)
{
    /* Read before listing: a write during the listing then shows at the next call. */
    uint64_t faults = mdbg_fault_count();
    bool cooling = just_started || tracker.checking_work > tracker.warming_work;
    if (cooling)
        tracker.warming_work = 0;
    if ((cooling || faults != tracker.faults) && !list_hot_pages(cooling))
        return false;
    tracker.faults = faults;
    check_hot_pages(scan);
    if (cooling) {
        tracker.hot.count = 0;
        tracker.hot_bytes = 0;
        tracker.checking_work = 0;
    }
    tracker.work_since_full_scan += scan->work + WORK_PER_CALL;
    if (tracker.work_since_full_scan >
        tracker.region_count * WORK_TO_SCAN_REGION * FULL_SCAN_RARITY) {
        tracker.work_since_full_scan = 0;
        mdbg_scan_heap(scan);
    }
    return true;
}

bool mdbg_scan_written_pages(struct scan *scan)
{
    if (tracker.running && mdbg_tracking_alive() && scan_while_tracking(scan, false))
        return true;
    mdbg_tracking_stop();
    tracker.running = false;
    if (tracker.restarts++ >= MOST_RESTARTS || !mdbg_tracking_start()) {
        tracker.restarts = MOST_RESTARTS;
        return false;
    }
    tracker.round++;
    tracker.running = scan_while_tracking(scan, true);
    return tracker.running;
}

void mdbg_written_pages_after_fork(void)
{
    if (tracker.running)
        tracker.restarts = 0;
    mdbg_tracking_stop();
    tracker.running = false;
}
