/* The fence option: putting each new block against an inaccessible page. */
#include "base/options.h"
#include "call/mode.h"
#include "heap/singles.h"
#include "interpose/originals.h"
#include "interpose/signal_masks.h"
#include "process/crashes.h"
#include "report/unchecked.h"

#include <errno.h>
#include <signal.h>

DECLARE_MODE(fence);

static void ask_for_fence(struct request *request, uint64_t number)
{
    (void)number;
    request->fence = (uint8_t)mdbg_options.fence;
    request->fence_alignment = 1;
    while (request->fence_alignment < mdbg_options.fence_align)
        request->fence_alignment *= 2;
}

static void expect_faults(const struct call *call, struct block_info block)
{
    (void)call;
    /* libc starts some threads with every signal blocked. */
    mdbg_keep_unblocked(SIGSEGV);
    mdbg_expect_faults_if_fenced(block.address);
}

/* The kernel raises no signal at a fence. This is the only trace that it leaves, and no proof. */
static void look_for_failed_system_call(void)
{
    if (errno == EFAULT && mdbg_fences_used())
        mdbg_report_unchecked(UNCHECKED_SYSTEM_CALL,
                              "a system call failed with EFAULT, as one does at a fence; without "
                              "fences, the guards would show it");
}

static void before_call(const struct call *call, bool allocates)
{
    (void)call;
    (void)allocates;
    look_for_failed_system_call();
}

static void *original_perror;

/* glibc's perror changes errno. */
static void print_error(const char *prefix)
{
    int saved_errno = errno;
    look_for_failed_system_call();
    errno = saved_errno;
    ((__typeof__(&print_error))original_perror)(prefix);
}

static bool configure(struct text *problem)
{
    (void)problem;
    mdbg_switch_mode(&mdbg_fence_mode, mdbg_options.fence != FENCE_OFF);
    if (mdbg_options.fence != FENCE_OFF) {
        mdbg_keep_unblocked_in_handlers(SIGSEGV);
        REDIRECT(perror, print_error, original_perror);
    }
    return true;
}

const struct mode mdbg_fence_mode = {.configure = configure,
                                     .at_exit = look_for_failed_system_call,
                                     .before_call = before_call,
                                     .shape_request = ask_for_fence,
                                     .block_added = expect_faults,
                                     .forbids_resize_in_place = mdbg_always_move};
