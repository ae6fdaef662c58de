/* A lock that needs no set-up and costs almost nothing while the process has one thread.
 * Its holder may take it again, as other libraries' fork handlers do when they allocate. */
#ifndef MDBG_OS_LOCK_H
#define MDBG_OS_LOCK_H

#include "base/compiler.h"

#include <stdatomic.h>

struct lock {
    _Atomic(uintptr_t) holder; /* a thread's identity, 0 if free; bit 0 says that others sleep */
    unsigned depth;            /* times taken again by the holder */
};

/* Points at glibc's flag once the runtime has started, and at a constant 0 otherwise. */
extern HIDDEN const char *mdbg_single_threaded;

void mdbg_locks_start(void);
/* A memory barrier that one thread makes in all the others, so that they need none of their own.
 * The first says whether the kernel has it. */
bool mdbg_barriers_start(void);
void mdbg_barrier_in_all_threads(void);

/* If this thread's waits for locks go on for seconds, `give_up` is called, once. */
struct waiting_limit {
    void (*give_up)(const void *context);
    const void *context;
    uint64_t deadline;
};

/* NULL lifts the limit. */
void mdbg_limit_waiting(struct waiting_limit *limit);
void mdbg_note_waiting(void);

void mdbg_lock_wait(struct lock *lock);
void mdbg_lock_wake(struct lock *lock);

static inline bool single_threaded(void)
{
    return *mdbg_single_threaded;
}

static inline uintptr_t thread_identity(void)
{
    return (uintptr_t)__builtin_thread_pointer();
}

static inline bool lock_try(struct lock *lock)
{
    uintptr_t nobody = 0;
    if (single_threaded() && atomic_load_explicit(&lock->holder, memory_order_relaxed) == 0)
        return true;
    return atomic_compare_exchange_strong_explicit(&lock->holder, &nobody, thread_identity(),
                                                   memory_order_acquire, memory_order_relaxed);
}

static inline void lock_take(struct lock *lock)
{
    if (UNLIKELY(!lock_try(lock)))
        mdbg_lock_wait(lock);
}

static inline void lock_release(struct lock *lock)
{
    if (atomic_load_explicit(&lock->holder, memory_order_relaxed) == 0)
        return;
    if (UNLIKELY(lock->depth > 0))
        lock->depth--;
    else if (UNLIKELY(atomic_exchange_explicit(&lock->holder, 0, memory_order_release) & 1))
        mdbg_lock_wake(lock);
}

/* For a forked child, in which the holder may no longer exist. */
static inline void lock_reset(struct lock *lock)
{
    lock->depth = 0;
    atomic_store(&lock->holder, 0);
}

#endif
