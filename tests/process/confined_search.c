/* Each scenario confines the process while another thread and a closed page each hold a block. */
#define _GNU_SOURCE
#include "scenario.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

static atomic_bool is_held;

static void *hold(void *unused)
{
    void *volatile held = new_block(48);
    is_held = 1;
    while (held)
        pause();
    return unused;
}

static void keep_blocks(void)
{
    size_t size = (size_t)sysconf(_SC_PAGESIZE);
    void **page = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    *page = new_block(48);
    REQUIRE(mprotect((void *)page, size, PROT_NONE) == 0);
    start_thread(hold, NULL);
    while (!is_held)
        usleep(1000);
    wipe_dead_frames();
}

SCENARIO(change_root)
{
    keep_blocks();
    REQUIRE(chroot(".") == 0 && chdir("/") == 0);
}

SCENARIO(change_user)
{
    keep_blocks();
    REQUIRE(setgid(65534) == 0 && setuid(65534) == 0);
}

static void forbid(unsigned call)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    keep_blocks();
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    REQUIRE(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_TSYNC, &filter) == 0);
}

#define FORBID(call)                                                                               \
    SCENARIO(forbid_##call)                                                                        \
    {                                                                                              \
        forbid(SYS_##call);                                                                        \
    }

FORBID(clone)
FORBID(futex)
FORBID(getdents64)
FORBID(ioctl)
FORBID(mincore)
FORBID(mmap)
FORBID(mprotect)
FORBID(openat)
FORBID(prctl)
FORBID(pread64)
FORBID(ptrace)
FORBID(rt_sigaction)
FORBID(rt_sigprocmask)
FORBID(rt_sigreturn)
FORBID(rt_tgsigqueueinfo)
FORBID(wait4)
