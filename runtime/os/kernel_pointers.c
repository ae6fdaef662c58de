#include "os/kernel_pointers.h"

#include "os/file.h"

#include <string.h>

static void visit_epoll_data(int descriptor, void *visit)
{
    char path_buffer[64];
    char buffer[256] = {0};
    struct text path = TEXT_IN(path_buffer);
    mdbg_text_add(&path, "/proc/self/fd/%d", descriptor);
    mdbg_read_link(path.data, buffer, sizeof buffer);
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
