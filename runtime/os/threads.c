#include "os/threads.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/process.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/syscall.h>

/* Both libcs reserve this signal, so no program can have blocked it. */
enum {
    STOP_SIGNAL = 33
};
enum {
    MOST_THREADS = 32768,
    PATIENCE_MILLISECONDS = 5000
};

#define SIGNATURE_KEY 0x6d656d6465627567UL

static THREAD_LOCAL uintptr_t signature;

static struct stopped_thread {
    _Atomic(uintptr_t) stack_pointer; /* 0 until the thread has stopped */
    uintptr_t storage;
    void *signal_stack; /* known only to the kernel; this copy keeps one from malloc reachable */
    int id;
    bool on_signal_stack;
} threads[MOST_THREADS];

static atomic_size_t thread_count;
static atomic_bool holding;
static struct kernel_action previous_action;

void mdbg_thread_sign(void)
{
    /* The first thread's storage shares a mapping with the loader's data. */
    if (mdbg_thread_id() != mdbg_process_id())
        signature = (uintptr_t)&signature ^ SIGNATURE_KEY;
}

static struct {
    int ids[8];
    size_t count;
} foreign;

static void note_if_foreign(int id, void *unused)
{
    (void)unused;
    if (id != mdbg_thread_id() && foreign.count < COUNT_OF(foreign.ids))
        foreign.ids[foreign.count++] = id;
}

void mdbg_threads_note_foreign(void)
{
    foreign.count = 0;
    mdbg_each_numbered_entry("/proc/self/task", note_if_foreign, NULL);
}

void mdbg_threads_after_fork(void)
{
    if (foreign.count > 0)
        mdbg_threads_note_foreign();
}

static bool is_foreign(int id)
{
    for (size_t i = 0; i < foreign.count; i++) {
        if (foreign.ids[i] == id)
            return true;
    }
    return false;
}

static struct stopped_thread *find_thread(int id)
{
    for (size_t i = 0; i < thread_count; i++) {
        if (threads[i].id == id)
            return &threads[i];
    }
    return NULL;
}

static void note_own_stack(struct stopped_thread *thread, uintptr_t stack_pointer)
{
    stack_t signal_stack = {0};
    SYSCALL(SYS_sigaltstack, NULL, &signal_stack);
    thread->on_signal_stack = signal_stack.ss_flags & SS_ONSTACK;
    thread->signal_stack = signal_stack.ss_sp;
    thread->storage = (uintptr_t)&signature;
    thread->stack_pointer = stack_pointer;
}

static void stand_still(int number, void *info, void *context)
{
    struct registers registers;
    struct stopped_thread *self = find_thread(mdbg_thread_id());
    (void)number;
    (void)info;
    mdbg_registers_of_context(context, &registers);
    if (self)
        note_own_stack(self, (uintptr_t)context);
    while (holding)
        mdbg_sleep_microseconds(2000);
    /* The program does not expect EINTR. The process will be gone before it could see it. */
    if (registers.value[REGISTER_RESULT] == (uintptr_t)-EINTR)
        mdbg_sleep_microseconds(1000L * PATIENCE_MILLISECONDS);
}

static void signal_if_new(int id, void *overflowed)
{
    if (find_thread(id) || is_foreign(id))
        return;
    if (thread_count == MOST_THREADS) {
        *(bool *)overflowed = true;
        return;
    }
    threads[thread_count].id = id;
    if (thread_count++ == 1)
        previous_action = mdbg_handle_reserved_signal(STOP_SIGNAL, stand_still);
    SYSCALL(SYS_tgkill, mdbg_process_id(), id, STOP_SIGNAL);
}

/* Whether a thread has ended or is the kernel's, as io_uring's workers are. */
static bool runs_no_code(int id)
{
    char buffer[128];
    struct text path = TEXT_IN(buffer);
    mdbg_text_add(&path, "/proc/self/task/%d/stat", id);
    char status[128] = {0};
    mdbg_read_file(path.data, status, sizeof status - 1);
    const char *name_end = strrchr(status, ')');
    return !name_end || name_end[2] == 'Z' || name_end[2] == 'X' || strstr(status, "(iou-");
}

static bool await(const struct stopped_thread *thread, uint64_t deadline)
{
    while (thread->stack_pointer == 0 && !runs_no_code(thread->id)) {
        if (mdbg_milliseconds() > deadline)
            return false;
        mdbg_sleep_microseconds(100);
    }
    return true;
}

bool mdbg_threads_stop(uintptr_t own_stack_pointer)
{
    uint64_t deadline = mdbg_milliseconds() + PATIENCE_MILLISECONDS;
    bool overflowed = false;
    holding = true;
    threads[0].id = mdbg_thread_id();
    note_own_stack(&threads[0], own_stack_pointer);
    thread_count = 1;
    if (single_threaded())
        return true;
    /* A thread may start another before it stops, so list them until none is new. */
    for (size_t stopped = 0; stopped < thread_count;) {
        for (; stopped < thread_count; stopped++) {
            if (!await(&threads[stopped], deadline))
                return false;
        }
        if (!mdbg_each_numbered_entry("/proc/self/task", signal_if_new, &overflowed) || overflowed)
            return false;
    }
    return true;
}

void mdbg_threads_resume(void)
{
    /* Left in place if it replaced the default action, which a late signal would make fatal. */
    if (thread_count > 1 && previous_action.handler)
        SYSCALL(SYS_rt_sigaction, STOP_SIGNAL, &previous_action, NULL, sizeof(uint64_t));
    holding = false;
}

uintptr_t mdbg_live_part_of_main_stack(struct range mapping)
{
    for (size_t i = 0; i < thread_count; i++) {
        if (range_holds(mapping, threads[i].stack_pointer) && !threads[i].on_signal_stack)
            return threads[i].stack_pointer;
    }
    return mapping.start;
}

static uintptr_t find_signature(struct range mapping)
{
    enum {
        SEARCHED_BYTES = 64 * KIB,
        STEP = 4096
    };
    uintptr_t lowest = mapping.end - min_size(SEARCHED_BYTES, mapping.end - mapping.start);
    for (uintptr_t page = lowest; page < mapping.end; page += STEP) {
        for (uintptr_t at = mdbg_readable(page) ? page : page + STEP; at < page + STEP;
             at += sizeof at) {
            if (*(const uintptr_t *)pointer_to(at) == (at ^ SIGNATURE_KEY))
                return at;
        }
    }
    return 0;
}

uintptr_t mdbg_live_part_of_guarded_mapping(struct range mapping)
{
    for (size_t i = 0; i < thread_count; i++) {
        const struct stopped_thread *thread = &threads[i];
        if (!range_holds(mapping, thread->storage))
            continue;
        /* The first thread's storage is not on its stack, and any thread may be on a coroutine's.
         */
        bool own_stack =
            thread->id != mdbg_process_id() && !thread->on_signal_stack &&
            range_holds((struct range){mapping.start, thread->storage}, thread->stack_pointer);
        return own_stack ? thread->stack_pointer : mapping.start;
    }
    uintptr_t ended = find_signature(mapping);
    return ended ? ended : mapping.start;
}
