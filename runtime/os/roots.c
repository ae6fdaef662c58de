#include "os/roots.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/mappings.h"
#include "os/memory.h"
#include "os/threads.h"

#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>

struct root_walk {
    range_visitor *visit;
    uintptr_t guard_end;
};

static bool visit_if_root(const struct mapping *mapping, void *context)
{
    struct root_walk *walk = context;
    struct range live = mapping->range;
    if (!mapping->is_readable)
        walk->guard_end = live.end;
    if (!mapping->is_readable || mapping->is_device ||
        !(mapping->is_writable || mapping->is_anonymous))
        return true;
    if (mapping->is_main_stack)
        live.start = mdbg_live_part_of_main_stack(live);
    else if (live.start == walk->guard_end)
        live.start = mdbg_live_part_of_guarded_mapping(live);
    walk->visit(live);
    return true;
}

bool mdbg_each_root(range_visitor *visit)
{
    return mdbg_each_mapping(visit_if_root, &(struct root_walk){visit, 0});
}

static void visit_epoll_data(int descriptor, void *visit)
{
    char path_buffer[64];
    char buffer[256] = {0};
    struct text path = TEXT_IN(path_buffer);
    mdbg_text_add(&path, "/proc/self/fd/%d", descriptor);
    SYSCALL(SYS_readlinkat, AT_FDCWD, path.data, buffer, sizeof buffer - 1);
    if (strcmp(buffer, "anon_inode:[eventpoll]") != 0)
        return;
    path = TEXT_IN(path_buffer);
    mdbg_text_add(&path, "/proc/self/fdinfo/%d", descriptor);
    struct line_reader reader;
    struct slice line;
    mdbg_lines_open(&reader, path.data, buffer, sizeof buffer);
    while (mdbg_lines_next(&reader, &line)) {
        /* "tfd: 5 events: 19 data: 7f0000001010 pos:0 ..." */
        for (int field = 0; field < 3; field++)
            mdbg_slice_split(&line, ':');
        line = mdbg_slice_trim(line);
        uint64_t value;
        if (mdbg_slice_number(mdbg_slice_split(&line, ' '), 16, &value))
            ((void (*)(uintptr_t))visit)(value);
    }
    mdbg_lines_close(&reader);
}

static void visit_timer_values(void (*visit)(uintptr_t value))
{
    char buffer[256];
    struct line_reader reader;
    struct slice line;
    mdbg_lines_open(&reader, "/proc/self/timers", buffer, sizeof buffer);
    while (mdbg_lines_next(&reader, &line)) {
        /* "signal: 14/00007f0000001010" */
        uint64_t value;
        mdbg_slice_split(&line, '/');
        if (mdbg_slice_number(line, 16, &value))
            visit(value);
    }
    mdbg_lines_close(&reader);
}

void mdbg_each_kernel_pointer(void (*visit)(uintptr_t value))
{
    visit_timer_values(visit);
    mdbg_each_numbered_entry("/proc/self/fd", visit_epoll_data, (void *)visit);
}

static struct {
    int descriptor;
    bool opened;
} page_map;

/* Reads one entry per page; an entry's top two bits mean in memory and in swap. */
static bool read_page_entries(uintptr_t page, uint64_t *entries, size_t count)
{
    size_t bytes = count * sizeof *entries;
    return SYSCALL(SYS_pread64, page_map.descriptor, entries, bytes,
                   page / mdbg_page_size() * sizeof *entries) == (long)bytes;
}

static void open_page_map(void)
{
    uint64_t entry = 0;
    page_map.opened = true;
    page_map.descriptor = mdbg_open("/proc/thread-self/pagemap", OPEN_READ);
    /* Under an emulator it may describe other addresses than ours. */
    if (!read_page_entries((uintptr_t)&page_map, &entry, 1) || entry >> 62 == 0) {
        mdbg_close(page_map.descriptor);
        page_map.descriptor = -1;
    }
}

void mdbg_each_used_part(struct range range, range_visitor *visit)
{
    enum {
        WORTH_ASKING = 8
    };
    static uint64_t entries[2048];
    size_t page_size = mdbg_page_size();
    if (!page_map.opened)
        open_page_map();
    for (uintptr_t page = round_down(range.start, page_size); page < range.end;) {
        size_t count = min_size(COUNT_OF(entries), (range.end - page + page_size - 1) / page_size);
        bool known = count >= WORTH_ASKING && read_page_entries(page, entries, count);
        for (size_t i = 0; i < count; i++, page += page_size) {
            if ((!known || entries[i] >> 62 != 0) && mdbg_readable(page))
                visit(range_overlap(range, (struct range){page, page + page_size}));
        }
    }
}

void mdbg_roots_done(void)
{
    if (page_map.opened)
        mdbg_close(page_map.descriptor);
    page_map.opened = false;
}
