#include "process/confinement.h"

#include "alloc/host.h"
#include "call/call.h"
#include "interpose/originals.h"
#include "os/memory.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/standard_error.h"
#include "process/fork.h"
#include "process/other_exits.h"
#include "report/output.h"

#include <errno.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

/* From <linux/seccomp.h>, where prctl's modes are one more than these operations. */
enum {
    SET_STRICT = 0,
    SET_FILTER = 1,
    IN_ALL_THREADS = 1,
    WANTS_LISTENER = 8
};

/* The same on every processor, and too new for some headers. */
enum {
    CALL_LANDLOCK_RESTRICT_SELF = 446
};

/* Learns and opens now what may be out of reach afterwards. */
static void prepare(void)
{
    if ((slow_reasons() & (SLOW_START | SLOW_PASS_THROUGH)) || mdbg_is_vfork_child())
        return;
    bool was_busy = busy_begin();
    mdbg_program_path();
    mdbg_keep_proc();
    mdbg_standard_error_note();
    mdbg_keep_outputs_open();
    busy_end(was_busy);
}

static struct known_filter *prepare_for_filter(long operation, long flags, long address)
{
    struct filter strict = mdbg_strict_filter();
    const struct filter *filter =
        operation == SET_STRICT ? &strict : pointer_to((uintptr_t)address);
    bool installs = operation == SET_STRICT ? flags == 0 : operation == SET_FILTER && filter;
    if (!installs || (slow_reasons() & SLOW_PASS_THROUGH) || mdbg_is_vfork_child())
        return NULL;
    prepare();
    return mdbg_obey_filter(filter, flags & IN_ALL_THREADS);
}

static long any_call(long number, long a, long b, long c, long d, long e, long f);

static long pass_on(long number, long a, long b, long c, long d, long e, long f)
{
    return ORIGINAL(syscall, any_call)
               ? ORIGINAL(syscall, any_call)(number, a, b, c, d, e, f)
               : mdbg_result_with_errno(RAW_SYSCALL(number, a, b, c, d, e, f));
}

static int control_process(int option, long a, long b, long c, long d)
{
    struct known_filter *known = option == PR_SET_SECCOMP ? prepare_for_filter(a - 1, 0, b) : NULL;
    int result = ORIGINAL(prctl, control_process)
                     ? ORIGINAL(prctl, control_process)(option, a, b, c, d)
                     : (int)pass_on(SYS_prctl, option, a, b, c, d, 0);
    if (result != 0)
        mdbg_forget_filter(known);
    return result;
}

NOINLINE static long control_seccomp(unsigned operation, unsigned flags, long address)
{
    struct known_filter *known = prepare_for_filter(operation, flags, address);
    long result = pass_on(SYS_seccomp, operation, flags, address, 0, 0, 0);
    /* Any other positive result is a thread that could not be given the filter. */
    if (result < 0 || (result > 0 && !(flags & WANTS_LISTENER)))
        mdbg_forget_filter(known);
    return result;
}

static long any_call(long number, long a, long b, long c, long d, long e, long f)
{
    switch (number) {
    case SYS_seccomp:
        return control_seccomp((unsigned)a, (unsigned)b, c);
    case SYS_prctl:
        if ((int)a == PR_SET_SECCOMP)
            return control_process((int)a, (int)b, c, d, e);
        break;
    case SYS_chroot:
    case SYS_pivot_root:
    case SYS_setuid:
    case SYS_setreuid:
    case SYS_setresuid:
    case CALL_LANDLOCK_RESTRICT_SELF:
        prepare();
        break;
    case SYS_exit:
        /* This is the only way out of strict mode. */
        a = single_threaded() ? mdbg_check_before_quitting((int)a) : a;
        break;
    case SYS_exit_group:
        a = mdbg_check_before_quitting((int)a);
        break;
    default:
        break;
    }
    return pass_on(number, a, b, c, d, e, f);
}

static int change_root(const char *path)
{
    prepare();
    return ORIGINAL(chroot, change_root) ? ORIGINAL(chroot, change_root)(path)
                                         : (int)pass_on(SYS_chroot, (long)path, 0, 0, 0, 0, 0);
}

static int lock_all_memory(int flags)
{
    int result = ORIGINAL(mlockall, lock_all_memory)
                     ? ORIGINAL(mlockall, lock_all_memory)(flags)
                     : (int)pass_on(SYS_mlockall, flags, 0, 0, 0, 0, 0);
    return result != 0 && errno == ENOMEM && mdbg_excuse_from_locking() ? 0 : result;
}

EXPORT_AS(mlockall, lock_all_memory);
EXPORT_AS(prctl, control_process);
EXPORT_AS(syscall, any_call);
EXPORT_AS(chroot, change_root);

/* These matter only to named outputs, and only libc can change every thread's user id, so they are
 * redirected and not defined. Arguments that the original does not take do no harm. */
#define PREPARE_BEFORE(name)                                                                       \
    static void *original_##name;                                                                  \
    static int before_##name(long first, long second, long third)                                  \
    {                                                                                              \
        prepare();                                                                                 \
        return ((int (*)(long, long, long))original_##name)(first, second, third);                 \
    }

#define USER_ID_CHANGER(name)                                                                      \
    extern int linked_##name(void) __asm__(#name) WEAK;                                            \
    PREPARE_BEFORE(name)

USER_ID_CHANGER(setuid)
USER_ID_CHANGER(seteuid)
USER_ID_CHANGER(setreuid)
USER_ID_CHANGER(setresuid)
PREPARE_BEFORE(setrlimit)
PREPARE_BEFORE(setrlimit64)

static void expect_change_of_user(void)
{
    REDIRECT(setuid, before_setuid, original_setuid);
    REDIRECT(seteuid, before_seteuid, original_seteuid);
    REDIRECT(setreuid, before_setreuid, original_setreuid);
    REDIRECT(setresuid, before_setresuid, original_setresuid);
    /* A static program gives no warning, but holds only the functions that it calls. */
    if (!original_setuid &&
        (linked_setuid || linked_seteuid || linked_setreuid || linked_setresuid))
        mdbg_keep_outputs_open();
}

void mdbg_confinement_configure(void)
{
    if (mdbg_has_named_outputs()) {
        REDIRECT(setrlimit, before_setrlimit, original_setrlimit);
        REDIRECT(setrlimit64, before_setrlimit64, original_setrlimit64);
        if (mdbg_is_superuser())
            expect_change_of_user();
    }
    /* A plugin comes after libc, so its definitions are not the ones that the host calls. */
    if (mdbg_is_guest) {
        REDIRECT(prctl, control_process, mdbg_originals()->of_prctl);
        REDIRECT(syscall, any_call, mdbg_originals()->of_syscall);
        REDIRECT(chroot, change_root, mdbg_originals()->of_chroot);
    }
}
