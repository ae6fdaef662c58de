/* Programs that confine themselves. $CAGE says how, and the scenario what they do afterwards. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "scenario.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

/* What <linux/filter.h> and <linux/seccomp.h> say, which musl's compiler cannot include. */
struct step {
    uint16_t code;
    uint8_t if_true;
    uint8_t if_false;
    uint32_t value;
};

struct filter {
    unsigned short length;
    struct step *steps;
};

enum {
    LOAD = 0x20,
    JUMP_IF_EQUAL = 0x15,
    RETURN = 0x06,
    REFUSE = 0x50000 | EPERM,
    TRAP = 0x30000,
    ALLOW = 0x7fff0000,
    UNSUPPORTED = 77,
    NOBODY = 65534
};

#define KILL 0x80000000U

/* The first few are enough for a plain build. */
static const uint32_t allowed[] = {
    SYS_write,          SYS_exit_group, SYS_brk,   SYS_mmap,  SYS_munmap, SYS_mremap,
    SYS_madvise,        SYS_mprotect,   SYS_read,  SYS_close, SYS_futex,  SYS_rt_sigreturn,
    SYS_rt_sigprocmask, SYS_newfstatat, SYS_getpid};

static bool cage_has(const char *word)
{
    const char *cage = getenv("CAGE");
    return cage && strstr(cage, word);
}

static void install_filter(uint32_t verdict)
{
    struct step steps[64] = {{LOAD, 0, 0, 0}};
    struct filter filter = {1, steps};
    for (size_t i = 0; i < (cage_has("bare") ? 3 : sizeof allowed / sizeof *allowed); i++) {
        steps[filter.length++] = (struct step){JUMP_IF_EQUAL, 0, 1, allowed[i]};
        steps[filter.length++] = (struct step){RETURN, 0, 0, ALLOW};
    }
    steps[filter.length++] = (struct step){RETURN, 0, 0, verdict};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        (cage_has("syscall") ? syscall(SYS_seccomp, 1, 1, &filter)
                             : prctl(PR_SET_SECCOMP, 2, &filter)) != 0)
        _exit(UNSUPPORTED);
}

static void confine(void)
{
    if ((cage_has("chroot") && (chroot("jail") != 0 || chdir("/") != 0)) ||
        (cage_has("setuid") && setuid(NOBODY) != 0) ||
        (cage_has("setresuid") && setresuid(NOBODY, NOBODY, NOBODY) != 0))
        _exit(UNSUPPORTED);
    if (cage_has("no-files"))
        REQUIRE(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0}) == 0);
    if (cage_has("no-writes"))
        REQUIRE(setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, 0}) == 0);
    if (cage_has("kill"))
        install_filter(KILL);
    if (cage_has("trap"))
        install_filter(TRAP);
    if (cage_has("errno"))
        install_filter(REFUSE);
}

static void say_done(void)
{
    REQUIRE(write(STDOUT_FILENO, "done\n", 5) == 5);
}

SCENARIO(clean)
{
    confine();
    churn(5000);
    for (int i = 0; i < 40; i++)
        free(opaque(realloc(new_block(100000), 3 << 20)));
    say_done();
}

static void *idle(void *unused)
{
    for (;;)
        syscall(SYS_futex, &(int){0}, 0, 0, NULL);
    return unused;
}

SCENARIO(leak)
{
    confine();
    lose_block();
    wipe_dead_frames();
    say_done();
}

static void *churn_and_idle(void *barrier)
{
    churn(1000);
    pthread_barrier_wait(barrier);
    return idle(NULL);
}

SCENARIO(threads)
{
    static pthread_barrier_t barrier;
    static void *kept;
    kept = new_block(8);
    pthread_barrier_init(&barrier, NULL, 2);
    start_thread(churn_and_idle, &barrier);
    pthread_barrier_wait(&barrier);
    confine();
    opaque(&kept);
    say_done();
}

SCENARIO(overrun)
{
    confine();
    char *block = malloc(16);
    POKE(block, 16, 1); /* overrun */
    free(block);        /* freed */
}

SCENARIO(overrun_between_calls)
{
    char *block = malloc(16);
    churn(1000);
    confine();
    churn(1000);
    POKE(block, 16, 1);
    opaque(malloc(5000)); /* next call */
    free(block);
}

#ifdef AS_HOST
SCENARIO(as_host)
{
    void *(*work)(void) = (void *(*)(void))dlsym(dlopen(getenv("PLUGIN"), RTLD_NOW), "work");
    confine();
    for (int i = 0; i < 3; i++)
        free(work());
    say_done();
}
#endif

SCENARIO(strict)
{
    if (prctl(PR_SET_SECCOMP, 1) != 0)
        _exit(UNSUPPORTED);
    churn(1000);
    say_done();
    syscall(SYS_exit, 0);
}

SCENARIO(refused_filter)
{
    struct step steps[] = {{LOAD, 0, 0, 0}};
    REQUIRE(prctl(PR_SET_SECCOMP, 2, NULL) == -1);
    REQUIRE(syscall(SYS_seccomp, 1, 0, opaque((void *)8)) == -1);
    REQUIRE(prctl(PR_SET_SECCOMP, 2, &(struct filter){1, steps}) == -1);
    lose_block();
    wipe_dead_frames();
}
