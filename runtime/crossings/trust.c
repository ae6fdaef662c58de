#include "crossings/trust.h"

#include "base/site_table.h"
#include "call/call.h"
#include "crossings/gates.h"
#include "crossings/threads.h"
#include "os/other_writers.h"
#include "os/signals.h"

/* Work is counted in small blocks read. */
enum {
    WORK_TO_ASK_KERNEL = 12000,
    WORK_OF_A_SLOW_CALL = 30,
    MOST_PATIENCE = 64 * WORK_TO_ASK_KERNEL
};

enum obstacle {
    OBSTACLE_NONE,
    OBSTACLE_THREAD,
    OBSTACLE_HANDLER,
    OBSTACLE_KERNEL
};

/* Asking the kernel what else may write is costly, so a program that soon leaves checked code again
 * must wait longer each time. It then runs as it would if it were never trusted. */
static struct {
    atomic_flag in_use;
    atomic_bool trusted;
    size_t patience;
    _Atomic(size_t) quiet_work; /* since a thread last left checked code */
    _Atomic(size_t) last_work;
    uint64_t blocks_when_trusted;
    enum obstacle obstacle;
    int signal;
} state = {.in_use = ATOMIC_FLAG_INIT, .patience = WORK_TO_ASK_KERNEL};

static void wait_longer(void)
{
    state.patience = min_size(2 * state.patience, MOST_PATIENCE + (2 * state.last_work));
    state.quiet_work = 0;
}

static uint64_t blocks_so_far(void)
{
    bool was_busy = heap_hold();
    uint64_t count = mdbg_heap_watermark(true);
    heap_release(was_busy);
    return count;
}

bool mdbg_trust_was_lost(void)
{
    if (!state.trusted || !atomic_exchange(&state.trusted, false))
        return false;
    uint64_t blocks = blocks_so_far() - state.blocks_when_trusted;
    if (blocks > 1 && (blocks - 1) * state.last_work > WORK_TO_ASK_KERNEL)
        state.patience = WORK_TO_ASK_KERNEL;
    else
        wait_longer();
    return true;
}

static bool is_checked_handler(uintptr_t handler)
{
    return mdbg_is_own_handler(handler) || mdbg_is_checked_function(handler);
}

static enum obstacle find_obstacle(void)
{
    unsigned checked_threads = mdbg_threads_in_checked_code;
    if (mdbg_thread_count() != checked_threads)
        return OBSTACLE_THREAD;
    state.signal = mdbg_signal_with_other_handler(is_checked_handler);
    if (state.signal != 0)
        return OBSTACLE_HANDLER;
    return mdbg_kernel_may_write_later() ? OBSTACLE_KERNEL : OBSTACLE_NONE;
}

bool mdbg_trust_begin(void)
{
    if (!mdbg_whereabouts.in_checked_code || atomic_flag_test_and_set(&state.in_use))
        return false;
    mdbg_gates_settle();
    if (atomic_fetch_and(&mdbg_slow_path, ~(unsigned)SLOW_CROSSED) & SLOW_CROSSED)
        state.quiet_work = 0;
    if (state.quiet_work + state.last_work >= state.patience) {
        state.obstacle = find_obstacle();
        if (state.obstacle == OBSTACLE_NONE)
            return true;
        wait_longer();
    }
    atomic_flag_clear(&state.in_use);
    return false;
}

void mdbg_trust_end(bool began, size_t work, unsigned bit)
{
    state.last_work = work + WORK_OF_A_SLOW_CALL;
    state.quiet_work += work + WORK_OF_A_SLOW_CALL;
    if (!began)
        return;
    state.blocks_when_trusted = blocks_so_far();
    state.trusted = true;
    unsigned reasons = slow_reasons();
    while (!(reasons & SLOW_CROSSED) &&
           !atomic_compare_exchange_weak(&mdbg_slow_path, &reasons, reasons & ~bit))
        ;
    if (reasons & SLOW_CROSSED)
        state.trusted = false;
    atomic_flag_clear(&state.in_use);
}

void mdbg_trust_after_fork(void)
{
    mdbg_threads_in_checked_code = mdbg_whereabouts.in_checked_code;
    atomic_flag_clear(&state.in_use);
}

static void word_crossing(const unsigned char *site, struct text *text)
{
    mdbg_text_add(text, "%s:%d passes control to %s, which is not checked. ", site_place(site),
                  site_line(site), site_text(site));
    mdbg_text_add(text, "Build that code with memrewrite, or set validate_every=N");
}

void mdbg_word_distrust(struct text *text)
{
    static const char *const obstacles[] = {
        [OBSTACLE_THREAD] = "another thread is in code that is not checked",
        [OBSTACLE_KERNEL] =
            "the kernel may write to the heap at any time, through io_uring or AIO"};
    bool is_inside = mdbg_whereabouts.in_checked_code;
    const unsigned char *site = mdbg_last_crossing;
    if (!is_inside && !mdbg_whereabouts.left_at)
        mdbg_text_add(text, "the writes of main, or of the function that a thread started in, are "
                            "not checked. Build it with memrewrite at the default level, and have "
                            "validation on from the start");
    else if (is_inside && state.obstacle == OBSTACLE_HANDLER)
        mdbg_text_add(text,
                      "the handler of signal %d is not checked. Build it with memrewrite, or "
                      "set validate_every=N",
                      state.signal);
    else if (is_inside && state.obstacle != OBSTACLE_NONE)
        mdbg_text_add(text, "%s. Set validate_every=N", obstacles[state.obstacle]);
    else if (site && *site_text(site) != '\0')
        word_crossing(site, text);
    else
        mdbg_text_add(text, "code that is not checked keeps running. Set validate_every=N");
}
