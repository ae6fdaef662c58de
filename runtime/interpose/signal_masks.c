#include "interpose/signal_masks.h"

#include "interpose/originals.h"
#include "os/process.h"
#include "os/signals.h"

#include <signal.h>
#include <string.h>
#include <sys/syscall.h>

static const sigset_t *without_needed(int how, const sigset_t *set, sigset_t *copy)
{
    uint64_t needed = mdbg_needed_signals();
    uint64_t bits;
    if (!set || how == SIG_UNBLOCK || needed == 0)
        return set;
    memcpy(&bits, set, sizeof bits);
    bits &= ~needed;
    *copy = *set;
    return memcpy(copy, &bits, sizeof bits);
}

/* glibc lets no program block the signals that it keeps for itself, and musl hides that it has. */
static long change_mask(int how, const sigset_t *set, sigset_t *old)
{
    const uint64_t glibc_keeps = 3ULL << 31;
    const uint64_t musl_keeps = 7ULL << 31;
    uint64_t bits = 0;
    if (set)
        memcpy(&bits, set, sizeof bits);
    bits &= mdbg_libc_is_glibc() ? ~glibc_keeps : UINT64_MAX;
    long result = RAW_SYSCALL(SYS_rt_sigprocmask, how, set ? &bits : NULL, old, sizeof bits);
    if (result == 0 && old && !mdbg_libc_is_glibc())
        *(uint64_t *)old &= ~musl_keeps;
    return result;
}

static int mask_thread(int how, const sigset_t *set, sigset_t *old)
{
    sigset_t copy;
    set = without_needed(how, set, &copy);
    return ORIGINAL(pthread_sigmask, mask_thread)
               ? ORIGINAL(pthread_sigmask, mask_thread)(how, set, old)
               : (int)-change_mask(how, set, old);
}

static int mask_process(int how, const sigset_t *set, sigset_t *old)
{
    sigset_t copy;
    set = without_needed(how, set, &copy);
    return ORIGINAL(sigprocmask, mask_process)
               ? ORIGINAL(sigprocmask, mask_process)(how, set, old)
               : (int)mdbg_result_with_errno(change_mask(how, set, old));
}

EXPORT_AS(pthread_sigmask, mask_thread);
EXPORT_AS(sigprocmask, mask_process);

static void *original_sigaction;

static int install_handler(int number, const struct sigaction *action, struct sigaction *old)
{
    struct sigaction copy;
    if (action) {
        copy = *action;
        without_needed(SIG_BLOCK, &action->sa_mask, &copy.sa_mask);
    }
    return ((__typeof__(&install_handler))original_sigaction)(number, action ? &copy : NULL, old);
}

void mdbg_keep_unblocked_in_handlers(int number)
{
    mdbg_keep_unblocked(number);
    REDIRECT(sigaction, install_handler, original_sigaction);
}
