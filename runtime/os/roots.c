#include "os/roots.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/memory.h"
#include "os/threads.h"

#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>

struct mapping {
    struct range range;
    struct slice permissions;
    struct slice name;
};

static bool parse_mapping(struct slice line, struct mapping *mapping)
{
    uint64_t start;
    uint64_t end;
    if (!mdbg_slice_number(mdbg_slice_split(&line, '-'), 16, &start) ||
        !mdbg_slice_number(mdbg_slice_split(&line, ' '), 16, &end))
        return false;
    mapping->range = (struct range){start, end};
    mapping->permissions = mdbg_slice_split(&line, ' ');
    for (int field = 0; field < 3; field++) /* offset, device, inode */
        mdbg_slice_split(&line, ' ');
    mapping->name = mdbg_slice_trim(line);
    return mapping->permissions.length == 4;
}

static bool starts_with(struct slice slice, const char *prefix)
{
    slice.length = min_size(slice.length, strlen(prefix));
    return mdbg_slice_is(slice, prefix);
}

static bool may_hold_pointers(const struct mapping *mapping)
{
    /* Reading a device's registers can have effects. */
    if (starts_with(mapping->name, "/dev/") && !starts_with(mapping->name, "/dev/zero") &&
        !starts_with(mapping->name, "/dev/shm/"))
        return false;
    return starts_with(mapping->permissions, mapping->name.length == 0 ? "r" : "rw");
}

bool mdbg_each_root(range_visitor *visit)
{
    static char buffer[PATH_CAPACITY];
    struct line_reader reader;
    struct slice line;
    struct mapping mapping;
    uintptr_t guard_end = 0;
    bool any = false;
    /* /proc/self/maps is empty once the first thread has ended, but emulators translate only it. */
    static const char *const paths[] = {"/proc/self/maps", "/proc/thread-self/maps"};
    for (size_t i = 0; i < COUNT_OF(paths) && !any; i++) {
        mdbg_lines_open(&reader, paths[i], buffer, sizeof buffer);
        while (mdbg_lines_next(&reader, &line) && parse_mapping(line, &mapping)) {
            struct range live = mapping.range;
            any = true;
            if (starts_with(mapping.permissions, "---"))
                guard_end = live.end;
            if (!may_hold_pointers(&mapping))
                continue;
            if (mdbg_slice_is(mapping.name, "[stack]"))
                live.start = mdbg_live_part_of_main_stack(live);
            else if (live.start == guard_end)
                live.start = mdbg_live_part_of_guarded_mapping(live);
            visit(live);
        }
        mdbg_lines_close(&reader);
    }
    return any && reader.error == 0;
}

bool mdbg_is_on_a_stack(uintptr_t address)
{
    char buffer[256];
    struct line_reader reader;
    struct slice line;
    struct mapping mapping;
    bool found = false;
    mdbg_lines_open(&reader, "/proc/self/maps", buffer, sizeof buffer);
    while (!found && mdbg_lines_next(&reader, &line) && parse_mapping(line, &mapping))
        found = range_holds(mapping.range, address);
    mdbg_lines_close(&reader);
    return found && (mdbg_slice_is(mapping.name, "[stack]") ||
                     range_holds(mapping.range, (uintptr_t)buffer));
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

void mdbg_each_kernel_pointer(void (*visit)(uintptr_t value))
{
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
