#include "os/tracer.h"

#include "os/child.h"
#include "os/cpu.h"
#include "os/memory.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/thread_status.h"

#include <elf.h>
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <sys/wait.h>

#ifdef __x86_64__
#define TRACED_SP(registers) ((registers).rsp)
#define CONTEXT_SP(context) ((context)->uc_mcontext.gregs[REG_RSP])
#define CONTEXT_RESULT(context) ((context)->uc_mcontext.gregs[REG_RAX])
#else
#define TRACED_SP(registers) ((registers).sp)
#define CONTEXT_SP(context) ((context)->uc_mcontext.sp)
#define CONTEXT_RESULT(context) ((context)->uc_mcontext.regs[0])
#endif

/* ptrace's requests, which the two libcs declare differently. */
enum {
    DETACH = 17,
    GET_REGISTERS = 0x4204,
    SET_REGISTERS = 0x4205,
    SEIZE = 0x4206,
    INTERRUPT = 0x4207,
    GET_MASK = 0x420a,
    SET_MASK = 0x420b
};

enum {
    STACK_BYTES = 64 * KIB, /* the frame is 11 KiB with AMX, and more with the widest SVE */
    PAUSE_MICROSECONDS = 100,
    MOST_PAUSES = 20000
};

struct job {
    char *first;
    size_t count;
    size_t stride;
    int process;
};

static struct diversion *diversion_at(const struct job *job, size_t index)
{
    return (struct diversion *)(job->first + (index * job->stride));
}

long mdbg_queue_signal(int process, int thread, int signal, void *value)
{
    siginfo_t info;
    memset(&info, 0, sizeof info);
    info.si_signo = signal;
    info.si_code = SI_QUEUE;
    info.si_value.sival_ptr = value;
    return SYSCALL(SYS_rt_tgsigqueueinfo, process, thread, signal, &info);
}

/* Only ours is left unblocked, so that no handler of the program's runs on our stack. */
static void divert(struct diversion *diversion, int process)
{
    int id = diversion->thread;
    uint64_t all_but_ours = ~((uint64_t)1 << (diversion->signal - 1));
    struct user_regs_struct registers = {0};
    struct iovec buffer = {&registers, sizeof registers};
    if (SYSCALL(SYS_ptrace, GET_REGISTERS, id, NT_PRSTATUS, &buffer) != 0 ||
        buffer.iov_len != sizeof registers ||
        SYSCALL(SYS_ptrace, GET_MASK, id, sizeof all_but_ours, &diversion->own_mask) != 0)
        return;
    uintptr_t stack = mdbg_map(STACK_BYTES, 1);
    if (stack == 0)
        return;
    diversion->stack = range_from(stack, STACK_BYTES);
    diversion->own_stack_pointer = TRACED_SP(registers);
    TRACED_SP(registers) = diversion->stack.end;
    diversion->signalled = mdbg_queue_signal(process, id, diversion->signal, diversion) == 0;
    if (diversion->signalled) {
        SYSCALL(SYS_ptrace, SET_MASK, id, sizeof all_but_ours, &all_but_ours);
        SYSCALL(SYS_ptrace, SET_REGISTERS, id, NT_PRSTATUS, &buffer);
    }
}

static void take_stopped_thread(const struct job *job, int id, int status)
{
    for (size_t i = 0; i < job->count; i++) {
        if (diversion_at(job, i)->thread == id)
            divert(diversion_at(job, i), job->process);
    }
    /* It may have stopped for a signal of the program's, which must go back into its queue. */
    bool has_event = status >> 16 != 0;
    SYSCALL(SYS_ptrace, DETACH, id, 0, has_event ? 0 : WSTOPSIG(status));
}

static int trace(void *context)
{
    const struct job *job = context;
    for (size_t i = 0; i < job->count; i++) {
        int id = diversion_at(job, i)->thread;
        if (SYSCALL(SYS_ptrace, SEIZE, id) == 0)
            SYSCALL(SYS_ptrace, INTERRUPT, id);
    }
    /* A thread that never stops, such as one in vfork, is let go by this child's end. */
    for (unsigned pauses = 0; pauses < MOST_PAUSES;) {
        int status = 0;
        long id = SYSCALL(SYS_wait4, -1, &status, __WALL | WNOHANG, NULL);
        if (id < 0)
            break;
        if (id == 0) {
            pauses++;
            mdbg_sleep_microseconds(PAUSE_MICROSECONDS);
        } else if (WIFSTOPPED(status)) {
            take_stopped_thread(job, (int)id, status);
        }
    }
    return 0;
}

void mdbg_divert_threads(struct diversion *first, size_t count, size_t stride)
{
    struct job job = {(char *)first, count, stride, mdbg_process_id()};
    if (mdbg_is_traced() || !mdbg_may_call(SYS_rt_tgsigqueueinfo) || !mdbg_may_call(SYS_ptrace))
        return;
    /* qemu-user has no ptrace, and the child's SIGCHLD would interrupt the program's calls. */
    if (SYSCALL(SYS_ptrace, INTERRUPT, 0) != -ESRCH)
        return;
    /* Yama lets a child trace its parent only by invitation. */
    SYSCALL(SYS_prctl, PR_SET_PTRACER, job.process);
    mdbg_succeeds_in_child(trace, &job);
    SYSCALL(SYS_prctl, PR_SET_PTRACER, 0);
}

void mdbg_undo_diversion(const struct diversion *diversion, void *context)
{
    ucontext_t *interrupted = context;
    if (!diversion->signalled)
        return;
    memcpy(&CONTEXT_SP(interrupted), &diversion->own_stack_pointer, sizeof(uintptr_t));
    memcpy(&interrupted->uc_sigmask, &diversion->own_mask, sizeof diversion->own_mask);
}

bool mdbg_call_was_cut_short(const void *context)
{
    return (long)CONTEXT_RESULT((const ucontext_t *)context) == -EINTR;
}
