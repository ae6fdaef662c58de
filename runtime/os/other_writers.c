#include "os/other_writers.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/lock.h"

#include <signal.h>
#include <string.h>
#include <sys/syscall.h>

static void count_one(int thread, void *count)
{
    (void)thread;
    ++*(unsigned *)count;
}

unsigned mdbg_thread_count(void)
{
    unsigned count = 0;
    if (single_threaded())
        return 1;
    return mdbg_each_numbered_entry("/proc/self/task", count_one, &count) ? count : 0;
}

int mdbg_signal_with_other_handler(bool (*is_known)(uintptr_t handler))
{
    enum {
        FIRST_OF_LIBC = 32,
        LAST_SIGNAL = 64
    };
    for (int number = 1; number <= LAST_SIGNAL; number++) {
        struct kernel_action action;
        if (number >= FIRST_OF_LIBC && number < SIGRTMIN)
            continue;
        if (SYSCALL(SYS_rt_sigaction, number, NULL, &action, sizeof action.mask) != 0 ||
            ((uintptr_t)action.handler > (uintptr_t)SIG_IGN &&
             !is_known((uintptr_t)action.handler)))
            return number;
    }
    return 0;
}

static bool mentions(struct slice line, const char *word)
{
    return memmem(line.data, line.length, word, strlen(word)) != NULL;
}

bool mdbg_kernel_may_write_later(void)
{
    static char buffer[4 * KIB];
    struct line_reader reader;
    struct slice line;
    bool found = false;
    mdbg_lines_start(&reader, mdbg_open_proc("self/maps"), buffer, sizeof buffer);
    while (!found && mdbg_lines_next(&reader, &line))
        found = mentions(line, "[io_uring]") || mentions(line, "/[aio]");
    found |= reader.error != 0;
    mdbg_lines_close(&reader);
    return found;
}
