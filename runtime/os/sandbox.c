#include "os/sandbox.h"

#include "os/child.h"
#include "os/cpu.h"
#include "os/file.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/reserve.h"

#include <errno.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

struct known_filter {
    struct known_filter *next;
    struct filter filter;
    atomic_bool in_force;
    bool binds_first_thread;
    struct filter_step steps[];
};

static _Atomic(struct known_filter *) filters;

/* A filter passes to the threads that its installer starts, which are not seen starting. Only the
 * first thread is known to be none of them. */
static uintptr_t first_thread;

void mdbg_sandbox_start(void)
{
    if (SYSCALL(SYS_gettid) == SYSCALL(SYS_getpid))
        first_thread = thread_identity();
}

static bool filters_allow(long number, const long *arguments, bool in_first_thread)
{
    for (const struct known_filter *known = filters; known; known = known->next) {
        if (known->in_force && (known->binds_first_thread || !in_first_thread) &&
            !mdbg_filter_allows(known->filter, number, arguments))
            return false;
    }
    return true;
}

static bool has_any_filter(void)
{
    char buffer[64];
    struct line_reader reader;
    struct slice line;
    mdbg_lines_start(&reader, mdbg_open_proc("thread-self/status"), buffer, sizeof buffer);
    bool found = false;
    while (!found && mdbg_lines_next(&reader, &line))
        found = mdbg_slice_is(mdbg_slice_split(&line, ':'), "Seccomp");
    mdbg_lines_close(&reader);
    /* The file is asked first, since the filter may forbid prctl. */
    return found ? !mdbg_slice_is(mdbg_slice_trim(line), "0")
                 : SYSCALL(SYS_prctl, PR_GET_SECCOMP) > 0;
}

static bool unread_filters_spare(long number)
{
    static const long often_forbidden[] = {
        SYS_userfaultfd, SYS_perf_event_open, SYS_process_vm_readv, SYS_process_vm_writev,
        SYS_ptrace,      SYS_mincore,         SYS_get_robust_list};
    static _Atomic(enum {UNTRIED, FATAL, SPARED}) outcomes[COUNT_OF(often_forbidden)];
    for (size_t i = 0; i < COUNT_OF(often_forbidden); i++) {
        if (often_forbidden[i] != number)
            continue;
        if (outcomes[i] == UNTRIED)
            outcomes[i] = !has_any_filter() || mdbg_child_survives_call(number) ? SPARED : FATAL;
        return outcomes[i] == SPARED;
    }
    return true;
}

bool mdbg_may_call(long number)
{
    return filters_allow(number, NULL, false) && unread_filters_spare(number);
}

bool mdbg_may_call_with(long number, const long arguments[CALL_ARGUMENTS])
{
    return (!filters || filters_allow(number, arguments, thread_identity() == first_thread)) &&
           unread_filters_spare(number);
}

long mdbg_system_call(long number, long a, long b, long c, long d, long e, long f)
{
    if (!mdbg_may_call_with(number, (const long[]){a, b, c, d, e, f}))
        return -EPERM;
    return system_call(number, a, b, c, d, e, f);
}

bool mdbg_is_filtered(void)
{
    const struct known_filter *known = filters;
    while (known && !known->in_force)
        known = known->next;
    return known != NULL;
}

/* libseccomp learns what the kernel supports by passing bad pointers. */
static bool can_be_read(const void *start, size_t bytes)
{
    uintptr_t address = (uintptr_t)start;
    if (!mdbg_can_probe_memory())
        return address != 0;
    for (uintptr_t at = address; at < address + bytes; at = round_up(at + 1, mdbg_page_size())) {
        if (!mdbg_readable(at))
            return false;
    }
    return address + bytes > address;
}

struct known_filter *mdbg_obey_filter(const struct filter *filter, bool in_all_threads)
{
    if (!can_be_read(filter, sizeof *filter) || filter->length > LONGEST_FILTER)
        return NULL;
    size_t bytes = filter->length * sizeof *filter->steps;
    if (!can_be_read(filter->steps, bytes))
        return NULL;
    bool binds_first_thread =
        in_all_threads || thread_identity() == first_thread || first_thread == 0;
    struct known_filter *known =
        pointer_to(mdbg_map(round_up(sizeof *known + bytes, mdbg_page_size()), 1));
    if (!known)
        return NULL;
    memcpy(known->steps, filter->steps, bytes);
    known->filter = (struct filter){filter->length, known->steps};
    if (!mdbg_filter_allows_mapping(known->filter))
        mdbg_reserve_make();
    known->binds_first_thread = binds_first_thread;
    known->in_force = true;
    known->next = filters;
    while (!atomic_compare_exchange_weak(&filters, &known->next, known)) {
    }
    return known;
}

void mdbg_forget_filter(struct known_filter *known)
{
    /* Another thread may be reading it, so it stays in the list. */
    if (known)
        known->in_force = false;
}
