#include "os/watchpoint.h"

#include "os/cpu.h"
#include "os/file.h"

#include <sys/syscall.h>

/* Linux 5.13's struct perf_event_attr, with only the members used here named. */
struct event_attributes {
    uint32_t type;
    uint32_t size;
    uint64_t config;
    uint64_t sample_period;
    uint64_t formats[2];
    uint64_t flags;
    uint32_t wakeup;
    uint32_t breakpoint_type;
    uint64_t address;
    uint64_t length;
    uint64_t unused[7];
};

enum {
    TYPE_BREAKPOINT = 5,
    BREAK_ON_WRITE = 2,
    EVENT_CLOEXEC = 8,
    MOST_THREADS = 256
};
enum {
    INHERIT = 1,
    NOT_KERNEL = 5,
    NOT_HYPERVISOR = 6,
    THREADS_ONLY = 35,
    UNTIL_EXEC = 36,
    SIGTRAPS = 37
};

static struct kept_file events[MOST_THREADS];
static size_t event_count;

bool mdbg_has_watchpoints(void)
{
    static char unwritten;
    bool works = mdbg_watchpoint_set((uintptr_t)&unwritten);
    mdbg_watchpoint_clear();
    return works;
}

static void watch_thread(int thread, void *attributes)
{
    int event = (int)SYSCALL(SYS_perf_event_open, attributes, thread, -1, -1, EVENT_CLOEXEC);
    if (event < 0)
        return;
    if (event_count < MOST_THREADS && mdbg_keep_copy(&events[event_count], event))
        event_count++;
    mdbg_close(event);
}

bool mdbg_watchpoint_set(uintptr_t address)
{
    struct event_attributes attributes = {.type = TYPE_BREAKPOINT,
                                          .size = sizeof attributes,
                                          .sample_period = 1,
                                          .flags = 1ULL << INHERIT | 1ULL << NOT_KERNEL |
                                                   1ULL << NOT_HYPERVISOR | 1ULL << THREADS_ONLY |
                                                   1ULL << UNTIL_EXEC | 1ULL << SIGTRAPS,
                                          .breakpoint_type = BREAK_ON_WRITE,
                                          .address = address,
                                          .length = 1};
    mdbg_watchpoint_clear();
    /* Threads created from now on inherit it; those that exist need one each. */
    if (!mdbg_each_numbered_entry("/proc/self/task", watch_thread, &attributes))
        watch_thread(0, &attributes);
    return event_count > 0;
}

void mdbg_watchpoint_clear(void)
{
    while (event_count > 0)
        mdbg_stop_keeping(&events[--event_count]);
}
