#include "os/lock.h"

#include "os/cpu.h"
#include "os/process.h"

#include <errno.h>
#include <sys/syscall.h>

enum {
    PRIVATE_WAIT = 128,
    PRIVATE_WAKE = 129,
    SLEEPERS = 1,
    SPINS = 100,
    PATIENCE_MILLISECONDS = 3000
};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the futex is the holder's low half");

extern char glibc_single_threaded __asm__("__libc_single_threaded") WEAK;

const char *mdbg_single_threaded = "";

void mdbg_locks_start(void)
{
    if (&glibc_single_threaded)
        mdbg_single_threaded = &glibc_single_threaded;
}

enum {
    BARRIER_NOW = 8,
    BARRIER_REGISTER = 16
};

bool mdbg_barriers_start(void)
{
    return SYSCALL(SYS_membarrier, BARRIER_REGISTER) == 0;
}

void mdbg_barrier_in_all_threads(void)
{
    /* A sandbox may have forbidden it since. No processor holds a store back for this long. */
    if (SYSCALL(SYS_membarrier, BARRIER_NOW) != 0)
        mdbg_sleep_microseconds(20000);
}

static THREAD_LOCAL struct waiting_limit *waiting_limit;

void mdbg_limit_waiting(struct waiting_limit *limit)
{
    waiting_limit = limit;
}

void mdbg_note_waiting(void)
{
    struct waiting_limit *limit = waiting_limit;
    if (limit && limit->deadline == 0)
        limit->deadline = mdbg_milliseconds() + PATIENCE_MILLISECONDS;
    if (limit && mdbg_milliseconds() > limit->deadline) {
        waiting_limit = NULL;
        limit->give_up(limit->context);
    }
}

void mdbg_lock_wait(struct lock *lock)
{
    uintptr_t self = thread_identity();
    if ((atomic_load(&lock->holder) & ~(uintptr_t)SLEEPERS) == self) {
        lock->depth++;
        return;
    }
    for (int spin = 0; spin < SPINS; spin++) {
        pause_while_spinning();
        if (atomic_load_explicit(&lock->holder, memory_order_relaxed) == 0 && lock_try(lock))
            return;
    }
    for (;;) {
        uintptr_t seen = atomic_load(&lock->holder);
        uintptr_t marked = (seen == 0 ? self : seen) | SLEEPERS;
        if (!atomic_compare_exchange_strong(&lock->holder, &seen, marked))
            continue;
        if (seen == 0)
            return;
        if (waiting_limit ||
            SYSCALL(SYS_futex, &lock->holder, PRIVATE_WAIT, (uint32_t)marked, NULL) == -EPERM)
            mdbg_sleep_microseconds(100);
    }
}

void mdbg_lock_wake(struct lock *lock)
{
    SYSCALL(SYS_futex, &lock->holder, PRIVATE_WAKE, 1);
}
