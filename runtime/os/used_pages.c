#include "os/used_pages.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/memory.h"
#include "os/thread_status.h"

#include <string.h>
#include <sys/syscall.h>

enum {
    PAGES_AT_ONCE = 16384,
    /* From here on, a byte for each page is much quicker than eight. */
    VAST_BYTES = 1024 * MIB
};

static struct {
    int page_map; /* negative if it cannot be used */
    bool uses_swap;
    bool opened;
} source;

struct visit {
    struct range range;
    void (*visit)(struct range part);
};

/* Each of the three ways takes the pages from `page` on, and returns the first that it left. */

/* Linux 6.7's PAGEMAP_SCAN steps over missing page tables. */
static uintptr_t scan_page_tables(uintptr_t page, struct visit to)
{
    enum {
        PRESENT_OR_SWAPPED = 1 << 3 | 1 << 4
    };
    static struct {
        struct range range;
        uint64_t categories;
    } runs[256];
    const unsigned long page_map_scan = 0xc0606610;
    struct {
        uint64_t size, flags, start, end, walk_end, runs, most_runs, most_pages;
        uint64_t inverted, all_of, any_of, returned;
    } request = {.size = sizeof request,
                 .start = page,
                 .end = round_up(to.range.end, mdbg_page_size()),
                 .runs = (uintptr_t)runs,
                 .most_runs = COUNT_OF(runs),
                 .any_of = PRESENT_OR_SWAPPED};
    long count = SYSCALL(SYS_ioctl, source.page_map, page_map_scan, &request);
    for (long i = 0; i < count; i++)
        to.visit(range_overlap(to.range, runs[i].range));
    /* These addresses must not pass for the program's pointers. */
    memset(runs, 0, count > 0 ? (size_t)count * sizeof *runs : 0);
    return count < 0 ? page : request.walk_end;
}

static size_t pages_left(uintptr_t page, struct range range)
{
    return min_size(PAGES_AT_ONCE, (range.end - page + mdbg_page_size() - 1) / mdbg_page_size());
}

static unsigned char is_used[PAGES_AT_ONCE];

static uintptr_t visit_runs(uintptr_t page, size_t count, struct visit to)
{
    size_t size = mdbg_page_size();
    for (const unsigned char *at = is_used; (at = memchr(at, 1, count - (size_t)(at - is_used)));) {
        uintptr_t start = page + ((size_t)(at - is_used) * size);
        while (at < is_used + count && *at == 1)
            at++;
        to.visit(
            range_overlap(to.range, (struct range){start, page + ((size_t)(at - is_used) * size)}));
    }
    return page + (count * size);
}

static uintptr_t ask_what_is_resident(uintptr_t page, struct visit to)
{
    size_t count = pages_left(page, to.range);
    if (source.uses_swap || SYSCALL(SYS_mincore, page, count * mdbg_page_size(), is_used) != 0)
        return page;
    return visit_runs(page, count, to);
}

/* An entry's top two bits mean in memory and in swap. */
static bool read_entries(uintptr_t page, size_t count)
{
    static uint64_t entries[PAGES_AT_ONCE];
    size_t bytes = count * sizeof *entries;
    if (SYSCALL(SYS_pread64, source.page_map, entries, bytes,
                page / mdbg_page_size() * sizeof *entries) != (long)bytes)
        return false;
    for (size_t i = 0; i < count; i++)
        is_used[i] = entries[i] >> 62 != 0;
    return true;
}

static uintptr_t read_page_map(uintptr_t page, struct visit to)
{
    size_t count = pages_left(page, to.range);
    return read_entries(page, count) ? visit_runs(page, count, to) : page;
}

static void open_source(void)
{
    source.opened = true;
    source.uses_swap = mdbg_uses_swap();
    /* It is root's once the process has changed its user id, and an emulator's may describe other
     * addresses than ours. */
    source.page_map = mdbg_open("/proc/thread-self/pagemap", OPEN_READ);
    if (!read_entries((uintptr_t)&source, 1) || !is_used[0]) {
        mdbg_close(source.page_map);
        source.page_map = -1;
    }
}

struct range mdbg_each_used_part(struct range range, void (*visit)(struct range part))
{
    struct visit to = {range, visit};
    if (!source.opened)
        open_source();
    for (uintptr_t page = round_down(range.start, mdbg_page_size()); page < range.end;) {
        uintptr_t next = scan_page_tables(page, to);
        if (next == page && (source.page_map < 0 || length_of(range) >= VAST_BYTES))
            next = ask_what_is_resident(page, to);
        if (next == page)
            next = read_page_map(page, to);
        if (next == page)
            return range_overlap(range, (struct range){page, range.end});
        page = next;
    }
    return (struct range){range.end, range.end};
}

void mdbg_used_pages_done(void)
{
    if (source.opened)
        mdbg_close(source.page_map);
    source.opened = false;
}
