#include "os/signals.h"

#include "os/process.h"
#include "os/sandbox.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/syscall.h>

enum {
    LAST_SIGNAL = 64,
    TRAP_FROM_PERF_EVENT = 6
};

static signal_handler *handlers[LAST_SIGNAL + 1];

static struct {
    struct sigaction displaced;
    signal_observer *observer;
} eavesdropping;

static int change_action(int number, const struct sigaction *action, struct sigaction *old)
{
    const long arguments[CALL_ARGUMENTS] = {number, (long)action, (long)old, sizeof(uint64_t)};
    return mdbg_may_call_with(SYS_rt_sigaction, arguments) ? sigaction(number, action, old) : -1;
}

static uint64_t bit_of(int number)
{
    return 1ULL << (number - 1);
}

/* Makes the signal arrive again under another action, once this handler has returned. */
static void repeat_with(const struct sigaction *action, const struct signal_event *event,
                        void *context)
{
    int number = event->number;
    /* A fault repeats by itself, and then a core file shows the real instruction. */
    bool repeats = event->from_instruction && number != SIGTRAP;
    bool returns = mdbg_may_call(SYS_rt_sigreturn);
    if (returns && change_action(number, action, NULL) == 0 &&
        (repeats || SYSCALL(SYS_tgkill, mdbg_process_id(), mdbg_thread_id(), number) == 0))
        return;
    /* In a sandbox there is still this: a fault is fatal while its signal is blocked. */
    if (!returns || !repeats)
        mdbg_exit_now(STATUS_OF_SIGNALS + number);
    sigaddset(&((ucontext_t *)context)->uc_sigmask, number);
}

static struct signal_event event_of(int number, const siginfo_t *info, void *context)
{
    struct signal_event event = {.number = number};
    /* A handler of the program's that passes the signal on may give the number alone. */
    if (info && context) {
        event.context = context;
        event.from_instruction = info->si_code > 0;
        event.from_watchpoint = number == SIGTRAP && info->si_code == TRAP_FROM_PERF_EVENT;
        event.address = event.from_instruction ? (uintptr_t)info->si_addr : 0;
        event.access = mdbg_access_of_context(context);
        mdbg_registers_of_context(context, &event.registers);
    }
    return event;
}

static void dispatch(int number, siginfo_t *info, void *context)
{
    int saved_errno = errno;
    struct sigaction action;
    /* A program that saves and restores this handler with signal() drops the flag. */
    bool informed = change_action(number, NULL, &action) != 0 || action.sa_sigaction != dispatch ||
                    (action.sa_flags & SA_SIGINFO);
    struct signal_event event = event_of(number, informed ? info : NULL, context);
    if (!handlers[number](&event))
        repeat_with(&(struct sigaction){.sa_handler = SIG_DFL}, &event, context);
    errno = saved_errno;
}

bool mdbg_is_own_handler(uintptr_t handler)
{
    return handler == (uintptr_t)dispatch;
}

bool mdbg_catch_signal(int number, signal_handler *handler)
{
    struct sigaction action;
    if (change_action(number, NULL, &action) != 0 ||
        (action.sa_handler != SIG_DFL && action.sa_sigaction != dispatch))
        return false;
    handlers[number] = handler;
    action = (struct sigaction){.sa_sigaction = dispatch, .sa_flags = SA_SIGINFO | SA_RESTART};
    return change_action(number, &action, NULL) == 0;
}

static void eavesdrop(int number, siginfo_t *info, void *context)
{
    int saved_errno = errno;
    struct signal_event event = event_of(number, info, context);
    eavesdropping.observer(&event);
    if (mdbg_may_call(SYS_rt_sigaction) || eavesdropping.displaced.sa_handler == SIG_DFL ||
        eavesdropping.displaced.sa_handler == SIG_IGN)
        repeat_with(&eavesdropping.displaced, &event, context);
    else
        eavesdropping.displaced.sa_sigaction(number, info, context);
    errno = saved_errno;
}

void mdbg_observe_next_segfault(signal_observer *observer)
{
    struct sigaction action;
    if (change_action(SIGSEGV, NULL, &action) != 0)
        return;
    bool ours = action.sa_sigaction == dispatch || action.sa_sigaction == eavesdrop;
    if (ours && (action.sa_flags & SA_SIGINFO))
        return;
    if (!ours) {
        eavesdropping.displaced = action;
        eavesdropping.observer = observer;
        action.sa_sigaction = eavesdrop;
    }
    action.sa_flags |= SA_SIGINFO;
    change_action(SIGSEGV, &action, NULL);
}

static const char *const names[] = {
    [SIGHUP] = "SIGHUP",   [SIGINT] = "SIGINT",   [SIGQUIT] = "SIGQUIT",   [SIGILL] = "SIGILL",
    [SIGTRAP] = "SIGTRAP", [SIGABRT] = "SIGABRT", [SIGBUS] = "SIGBUS",     [SIGFPE] = "SIGFPE",
    [SIGUSR1] = "SIGUSR1", [SIGSEGV] = "SIGSEGV", [SIGUSR2] = "SIGUSR2",   [SIGALRM] = "SIGALRM",
    [SIGTERM] = "SIGTERM", [SIGURG] = "SIGURG",   [SIGWINCH] = "SIGWINCH", [SIGPWR] = "SIGPWR"};

int mdbg_signal_number(const char *name)
{
    uint64_t number;
    if (mdbg_slice_number(mdbg_slice(name), 10, &number))
        return number <= LAST_SIGNAL ? (int)number : 0;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i] && (strcmp(name, names[i]) == 0 || strcmp(name, names[i] + 3) == 0))
            return (int)i;
    }
    return 0;
}

const char *mdbg_signal_name(int number)
{
    return (size_t)number < COUNT_OF(names) && names[number] ? names[number] : "a signal";
}

static _Atomic(uint64_t) needed_signals;

void mdbg_keep_unblocked(int number)
{
    static THREAD_LOCAL uint64_t unblocked;
    uint64_t bit = bit_of(number);
    if (unblocked & bit)
        return;
    unblocked |= bit;
    needed_signals |= bit;
    SYSCALL(SYS_rt_sigprocmask, SIG_UNBLOCK, &bit, NULL, sizeof bit);
}

uint64_t mdbg_needed_signals(void)
{
    return needed_signals;
}

uint64_t mdbg_block_signals(void)
{
    /* 32 to 34 are libc's own, and one of them stops threads for the leak scan. */
    uint64_t spared = bit_of(SIGSEGV) | bit_of(SIGBUS) | 7ULL << 31;
    uint64_t blocked = ~spared;
    uint64_t previous = 0;
    SYSCALL(SYS_rt_sigprocmask, SIG_BLOCK, &blocked, &previous, sizeof blocked);
    return previous;
}

void mdbg_restore_signals(uint64_t mask)
{
    SYSCALL(SYS_rt_sigprocmask, SIG_SETMASK, &mask, NULL, sizeof mask);
}
