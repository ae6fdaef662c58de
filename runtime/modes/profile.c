#include "modes/profile.h"

#include "base/options.h"
#include "call/mode.h"
#include "heap/intern.h"
#include "os/file.h"
#include "os/process.h"
#include "report/as_json.h"
#include "report/output.h"

DECLARE_MODE(profile);

/* Each sample of the heap comes this fraction later than the last, which keeps their number small.
 */
enum {
    SAMPLE_GROWTH = 32
};

/* One for each thing that the fail_ options can select. The report lock guards them all. */
struct counter {
    struct counter_key {
        const char *file;
        const char *via_file;
        int64_t line;
        int64_t via_line;
        uint64_t stack;
    } key;
    struct counter *next;
    uint64_t allocations;
    uint64_t bytes;
    uint32_t site;
    bool line_reached; /* kept in the counter that has a file and line only */
};

static struct counter *counters;
static _Atomic(uint64_t) next_sample;
static uint64_t first_millisecond;

bool mdbg_site_may_fail(const struct site *site)
{
    const char *pattern = mdbg_options.fail_files;
    return site->key.file &&
           (pattern[0] == '\0' || mdbg_glob_matches_path(pattern, site->key.file));
}

static struct counter *counter_for(struct counter_key key)
{
    return mdbg_intern(&key, sizeof key, sizeof(struct counter));
}

static struct counter *counter_for_line(const struct site *site)
{
    return counter_for((struct counter_key){.file = site->key.file, .line = site->key.line});
}

static void add_place(struct text *select, const char *option, const char *file, int64_t line)
{
    static char buffer[PATH_CAPACITY];
    struct text place = TEXT_IN(buffer);
    mdbg_text_add(&place, "%s:%ld", file, line);
    mdbg_options_add_setting(select, option, place.data);
}

static void record(const struct counter *counter)
{
    static char buffer[3 * PATH_CAPACITY];
    struct text select = TEXT_IN(buffer);
    add_place(&select, "fail_site", counter->key.file, counter->key.line);
    if (counter->key.via_file)
        add_place(&select, "fail_via", counter->key.via_file, counter->key.via_line);
    if (counter->key.stack != 0)
        mdbg_text_add(&select, ":fail_stack=%lx", counter->key.stack);
    mdbg_record_site(counter->site, counter->allocations, counter->bytes, select.data);
}

void mdbg_profile_allocation(const struct site *site, uint64_t stack, size_t size)
{
    const struct site_key *via = site->key.via ? &site->key.via->key : &(struct site_key){0};
    lock_take(&mdbg_report_lock);
    struct counter *counter = counter_for(
        (struct counter_key){site->key.file, via->file, site->key.line, via->line, stack});
    if (counter) {
        counter->bytes += size <= PTRDIFF_MAX ? size : 0;
        counter->allocations++;
    }
    if (counter && counter->allocations == 1) {
        struct counter *line = counter_for_line(site);
        if (line)
            line->line_reached = true;
        counter->site = site->id;
        counter->next = counters;
        counters = counter;
        /* Now, in case the program never gets to its exit. */
        record(counter);
    }
    lock_release(&mdbg_report_lock);
}

static void sample_heap(void)
{
    bool was_busy = heap_hold();
    struct tally totals = mdbg_heap_totals();
    heap_release(true);
    first_millisecond = first_millisecond != 0 ? first_millisecond : mdbg_milliseconds();
    mdbg_record_heap((uint64_t)totals.allocations, mdbg_milliseconds() - first_millisecond,
                     totals.allocations - totals.frees, totals.bytes);
    busy_end(was_busy);
}

static void sample_if_due(const struct call *call, struct block_info block)
{
    (void)call;
    if (block.series != SERIES_OWN || block.number < next_sample || thread_is_busy())
        return;
    next_sample = block.number + 1 + (block.number / SAMPLE_GROWTH);
    sample_heap();
}

static void after_fork(void)
{
    for (; counters; counters = counters->next)
        counters->allocations = counters->bytes = 0;
}

static void finish(void)
{
    if (mdbg_options.profile == PROFILE_OFF)
        return;
    sample_heap();
    lock_take(&mdbg_report_lock);
    for (const struct counter *counter = counters; counter; counter = counter->next)
        record(counter);
    for (uint32_t id = 1; id < mdbg_site_count(); id++) {
        const struct site *site = mdbg_site(id);
        struct counter *line =
            site->registered && mdbg_site_may_fail(site) ? counter_for_line(site) : NULL;
        if (line && !line->line_reached) {
            line->site = id;
            record(line);
        }
    }
    lock_release(&mdbg_report_lock);
}

static bool configure(struct text *problem)
{
    (void)problem;
    mdbg_switch_mode(&mdbg_profile_mode, mdbg_options.profile != PROFILE_OFF);
    return true;
}

const struct mode mdbg_profile_mode = {.configure = configure,
                                       .after_fork = after_fork,
                                       .at_exit = finish,
                                       .block_added = sample_if_due};
