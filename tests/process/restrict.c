/* restrict COMMAND...: runs a command as a strict container on an older kernel would: with no
 * watchpoints, no userfaultfd, no guard regions and no process_vm_readv. */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    INSTALL_GUARD_REGION = 102 /* advice to madvise, since Linux 6.13 */
};

#define LOAD(member) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, member))
#define UNLESS_EQUAL_SKIP(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, count)
#define FAIL_WITH(error) BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | (error))

int main(int argc, char **argv)
{
    struct sock_filter rules[] = {
        LOAD(nr),          UNLESS_EQUAL_SKIP(SYS_perf_event_open, 1),
        FAIL_WITH(EPERM),  UNLESS_EQUAL_SKIP(SYS_userfaultfd, 1),
        FAIL_WITH(EPERM),  UNLESS_EQUAL_SKIP(SYS_process_vm_readv, 1),
        FAIL_WITH(EPERM),  UNLESS_EQUAL_SKIP(SYS_madvise, 3),
        LOAD(args[2]),     UNLESS_EQUAL_SKIP(INSTALL_GUARD_REGION, 1),
        FAIL_WITH(EINVAL), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    if (argc > 1 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0)
        execvp(argv[1], argv + 1);
    perror("restrict");
    return 127;
}
