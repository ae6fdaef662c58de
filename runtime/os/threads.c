#include "os/threads.h"

#include "os/file.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/stacks.h"
#include "os/thread_status.h"
#include "os/tracer.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/auxv.h>
#include <sys/syscall.h>

enum {
    MOST_THREADS = 32768,
    /* Patience is counted in pauses, since a sandbox may hide the clock. */
    PAUSE_MICROSECONDS = 200,
    MOST_PAUSES = 25000,
    MOST_PAUSES_WHILE_BLOCKED = 1000,
    RED_ZONE_BYTES = 128,
    HANDLER_BYTES = 1024
};

/* gdb lets this one pass in silence, but a program may block it. */
enum {
    QUIET_SIGNAL = SIGWINCH
};

static struct thread {
    struct diversion diversion;
    _Atomic(ucontext_t *) context; /* NULL until the thread has stopped */
    uintptr_t descriptor;
    bool left_running;
} threads[MOST_THREADS];

static size_t thread_count;

enum phase {
    PHASE_HELD,
    PHASE_RESUMED,
    PHASE_RELEASED
};
static _Atomic(uint32_t) phase;

static struct borrowed_signal {
    int number; /* 0 until it is borrowed */
    struct kernel_action previous;
} reserved, quiet;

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
    mdbg_stacks_after_fork();
}

static bool is_foreign(int id)
{
    for (size_t i = 0; i < foreign.count; i++) {
        if (foreign.ids[i] == id)
            return true;
    }
    return false;
}

/* Each libc keeps a signal for setuid, and so out of the masks that programs make. */
static int reserved_signal(void)
{
    return mdbg_libc_is_glibc() ? 33 : 34;
}

static void wait_during(enum phase present, const struct timespec *limit)
{
    enum {
        PRIVATE_WAIT = 128
    };
    SYSCALL(SYS_futex, &phase, PRIVATE_WAIT, present, limit);
}

static void enter_phase(enum phase next)
{
    enum {
        PRIVATE_WAKE = 129
    };
    phase = next;
    if (thread_count > 0)
        SYSCALL(SYS_futex, &phase, PRIVATE_WAKE, INT_MAX);
}

static void pass_on(int number, siginfo_t *info, void *context)
{
    void *handler = (number == reserved.number ? &reserved : &quiet)->previous.handler;
    if (handler != (void *)SIG_DFL && handler != (void *)SIG_IGN)
        ((void (*)(int, siginfo_t *, void *))handler)(number, info, context);
}

static void stand_still(int number, void *details, void *context)
{
    /* Both waits end, since the thread may hold a lock that the report or the exit needs. */
    static const struct timespec longest_report = {.tv_sec = 60};
    static const struct timespec longest_exit = {.tv_sec = 5};
    siginfo_t *info = details;
    struct thread *self = info->si_value.sival_ptr;
    if (info->si_code != SI_QUEUE || self < threads || self >= threads + MOST_THREADS) {
        pass_on(number, info, context);
        return;
    }
    mdbg_undo_diversion(&self->diversion, context);
    bool cut_short = mdbg_call_was_cut_short(context);
    self->descriptor = (uintptr_t)pthread_self();
    self->context = context;
    while (phase == PHASE_HELD)
        wait_during(PHASE_HELD, NULL);
    if (cut_short) {
        wait_during(PHASE_RESUMED, &longest_report);
        wait_during(PHASE_RELEASED, &longest_exit);
    }
}

static bool borrow(struct borrowed_signal *signal, int number)
{
    if (signal->number == 0 && mdbg_may_call(SYS_rt_sigreturn) &&
        SYSCALL(SYS_rt_sigaction, number, NULL, &signal->previous, sizeof(uint64_t)) == 0 &&
        mdbg_may_call(SYS_rt_sigaction)) {
        signal->number = number;
        mdbg_handle_reserved_signal(number, stand_still);
    }
    return signal->number != 0;
}

static bool has_room_for_a_signal(uintptr_t stack_pointer, struct stopping how)
{
    enum {
        SIGNAL_FRAME_SIZE = 51, /* AT_MINSIGSTKSZ */
        USUAL_FRAME_BYTES = 5 * KIB
    };
    size_t frame = getauxval(SIGNAL_FRAME_SIZE);
    size_t needed = (frame != 0 ? frame : USUAL_FRAME_BYTES) + HANDLER_BYTES;
    /* An emulator shows its own stack pointer. */
    if (!mdbg_readable(stack_pointer))
        return true;
    for (size_t below = needed; below > 0; below -= min_size(below, mdbg_page_size())) {
        if (!mdbg_readable(stack_pointer - below))
            return false;
    }
    return how.heap_room_below(stack_pointer) >= needed;
}

/* gdb knows glibc's signal from a library that it finds only for a dynamic program. */
static bool would_stop_a_debugger(void)
{
    return mdbg_is_being_debugged() && !(mdbg_libc_is_glibc() && getauxval(AT_BASE) != 0);
}

static const char *signal_where_it_is(struct thread *thread, struct stopping how)
{
    struct thread_status status = mdbg_thread_status(thread->diversion.thread);
    if (status.runs_no_code)
        return NULL;
    if (how.makes_coroutines || !has_room_for_a_signal(status.stack_pointer, how))
        return "ptrace is not available, and a thread's stack may be too small for a signal";
    int number = reserved_signal();
    if (mdbg_is_being_debugged() && !status.awaits_signals && !is_blocked(status, QUIET_SIGNAL) &&
        borrow(&quiet, QUIET_SIGNAL))
        number = QUIET_SIGNAL;
    else if (would_stop_a_debugger())
        return "stopping a thread that blocks signals would stop the debugger";
    long sent = mdbg_queue_signal(mdbg_process_id(), thread->diversion.thread, number, thread);
    thread->diversion.signal = number;
    return sent == 0 || sent == -ESRCH ? NULL : "other threads could not be signalled";
}

static const char *await(const struct thread *thread, unsigned *pauses)
{
    for (unsigned blocked = 0; !thread->context; mdbg_sleep_microseconds(PAUSE_MICROSECONDS)) {
        struct thread_status status = mdbg_thread_status(thread->diversion.thread);
        if (status.runs_no_code)
            break;
        /* libc blocks every signal for a moment when a thread starts or ends. */
        blocked += status.sleeps && is_blocked(status, thread->diversion.signal);
        if (blocked > MOST_PAUSES_WHILE_BLOCKED || ++*pauses > MOST_PAUSES)
            return "another thread did not stop";
    }
    return NULL;
}

static void add_if_new(int id, void *overflowed)
{
    for (size_t i = 0; i < thread_count; i++) {
        if (threads[i].diversion.thread == id)
            return;
    }
    if (thread_count == MOST_THREADS)
        *(bool *)overflowed = true;
    else if (id != mdbg_thread_id())
        threads[thread_count++].diversion = (struct diversion){id, .signal = reserved_signal()};
}

static const char *stop_from(struct thread *first, struct stopping how, unsigned *pauses)
{
    const char *obstacle = NULL;
    struct thread *end = threads + thread_count;
    if (!borrow(&reserved, reserved_signal()))
        return "other threads could not be signalled";
    mdbg_divert_threads(&first->diversion, (size_t)(end - first), sizeof *first);
    for (struct thread *thread = first; thread < end && !obstacle; thread++) {
        if (thread->diversion.signalled)
            continue;
        thread->left_running = is_foreign(thread->diversion.thread);
        obstacle = thread->left_running ? NULL : signal_where_it_is(thread, how);
    }
    for (const struct thread *thread = first; thread < end && !obstacle; thread++)
        obstacle = thread->left_running ? NULL : await(thread, pauses);
    return obstacle;
}

const char *mdbg_threads_stop(struct stopping how)
{
    const char *obstacle = NULL;
    unsigned pauses = 0;
    /* A thread may start another before it stops, so list them until none is new. */
    while (!single_threaded() && !obstacle) {
        size_t known = thread_count;
        bool overflowed = false;
        if (!mdbg_each_numbered_entry("/proc/self/task", add_if_new, &overflowed) || overflowed)
            return "other threads could not be listed";
        if (thread_count == known)
            break;
        obstacle = stop_from(threads + known, how, &pauses);
    }
    return obstacle;
}

static bool is_on(stack_t stack, const struct registers *registers)
{
    return range_holds(range_from((uintptr_t)stack.ss_sp, stack.ss_size),
                       registers->value[REGISTER_SP]);
}

void mdbg_each_stopped_thread(void (*visit)(const struct stopped_thread *thread, void *context),
                              void *context)
{
    for (const struct thread *thread = threads; thread < threads + thread_count; thread++) {
        const ucontext_t *frame = thread->context;
        if (!frame)
            continue;
        struct stopped_thread stopped = {.descriptor = thread->descriptor,
                                         .id = thread->diversion.thread};
        mdbg_registers_of_context(frame, &stopped.registers);
        stopped.on_signal_stack = is_on(frame->uc_stack, &stopped.registers);
        stopped.lowest_live = range_holds(thread->diversion.stack, (uintptr_t)frame)
                                  ? stopped.registers.value[REGISTER_SP] - RED_ZONE_BYTES
                                  : (uintptr_t)frame;
        visit(&stopped, context);
    }
}

bool mdbg_is_stopped_thread(uintptr_t descriptor)
{
    for (size_t i = 0; i < thread_count; i++) {
        if (threads[i].descriptor == descriptor)
            return true;
    }
    return false;
}

struct stopped_thread mdbg_this_thread(const struct registers *registers)
{
    /* Only the kernel knows this stack. The copy keeps one from malloc reachable. */
    static stack_t signal_stack;
    SYSCALL(SYS_sigaltstack, NULL, &signal_stack);
    return (struct stopped_thread){*registers, registers->value[REGISTER_SP],
                                   (uintptr_t)pthread_self(), mdbg_thread_id(),
                                   is_on(signal_stack, registers)};
}

/* The handlers stay, since a signal may yet arrive. They pass on what is not ours. */
void mdbg_threads_resume(void)
{
    enter_phase(PHASE_RESUMED);
}

void mdbg_threads_release(void)
{
    enter_phase(PHASE_RELEASED);
}
