/* deny FEATURE|all COMMAND... runs a command as an older kernel or a strict container would. */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    ADVICE_HUGE_PAGES = 14,
    ADVICE_GUARD_INSTALL = 102
};

static const struct feature {
    const char *name;
    unsigned call;
    unsigned least_third_argument;
    unsigned answer;
} features[] = {
    {"userfaultfd", SYS_userfaultfd, 0, SECCOMP_RET_ERRNO | EPERM},
    {"userfaultfd-fatally", SYS_userfaultfd, 0, SECCOMP_RET_KILL_PROCESS},
    {"watchpoints", SYS_perf_event_open, 0, SECCOMP_RET_ERRNO | EACCES},
    {"watchpoints-fatally", SYS_perf_event_open, 0, SECCOMP_RET_KILL_PROCESS},
    {"barriers", SYS_membarrier, 0, SECCOMP_RET_ERRNO | ENOSYS},
    {"guard-regions", SYS_madvise, ADVICE_GUARD_INSTALL, SECCOMP_RET_ERRNO | EINVAL},
    {"page-advice", SYS_madvise, ADVICE_HUGE_PAGES, SECCOMP_RET_ERRNO | EINVAL},
};

static int deny(const struct feature *feature)
{
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, feature->call, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, feature->least_third_argument, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, feature->answer),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

int main(int argc, char **argv)
{
    int denied = 0;
    for (size_t i = 0; argc > 2 && i < sizeof features / sizeof *features; i++) {
        bool among_all =
            strcmp(argv[1], "all") == 0 && features[i].answer != SECCOMP_RET_KILL_PROCESS;
        if (among_all || strcmp(features[i].name, argv[1]) == 0)
            denied = denied >= 0 && deny(&features[i]) == 0 ? 1 : -1;
    }
    if (denied > 0)
        execvp(argv[2], argv + 2);
    perror("deny");
    return 98;
}
