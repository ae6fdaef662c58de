/* Programs that block signals, lock memory, rename themselves or ask odd things of the heap. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "scenario.h"

#include <errno.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>

enum {
    UNSUPPORTED = 77
};

/* The runtime defines these with any libc. */
struct heap_info {
    size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};

struct heap_info mallinfo2(void);
void malloc_stats(void);
int malloc_trim(size_t padding);
void free_sized(void *pointer, size_t size);
void free_aligned_sized(void *pointer, size_t alignment, size_t size);

static char *kept[40000];

static void *overrun(void *unused)
{
    char *block = malloc(16);
    POKE(block, 16, 1); /* overrun */
    free(block);
    return unused;
}

static void block_all(int (*mask)(int, const sigset_t *, sigset_t *))
{
    sigset_t all;
    sigfillset(&all);
    REQUIRE(mask(SIG_BLOCK, &all, NULL) == 0);
}

SCENARIO(blocked_in_process)
{
    block_all(sigprocmask);
    overrun(NULL);
}

SCENARIO(blocked_in_thread)
{
    block_all(pthread_sigmask);
    in_thread(overrun, NULL);
}

static void overrun_on_time(union sigval unused)
{
    overrun(unused.sival_ptr);
    _exit(0);
}

SCENARIO(blocked_by_libc)
{
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD,
                             .sigev_notify_function = overrun_on_time};
    REQUIRE(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
    timer_settime(timer, 0, &(struct itimerspec){.it_value = {0, 1}}, NULL);
    for (;;)
        pause();
}

static void overrun_kept(int number)
{
    POKE(kept[0], 16, number); /* in handler */
}

SCENARIO(blocked_in_handler)
{
    struct sigaction action = {.sa_handler = overrun_kept};
    kept[0] = malloc(16);
    sigfillset(&action.sa_mask);
    sigaction(SIGUSR2, &action, NULL);
    REQUIRE(raise(SIGUSR2) == 0);
}

SCENARIO(blocked_checkpoint)
{
    block_all(sigprocmask);
    kept[0] = malloc(10); /* listed */
    kill(getpid(), SIGUSR1);
    free(opaque(malloc(1)));
}

SCENARIO(masks_are_kept)
{
    sigset_t now;
    block_all(pthread_sigmask);
    REQUIRE(sigprocmask(SIG_SETMASK, NULL, &now) == 0);
    REQUIRE(sigismember(&now, SIGSEGV) && sigismember(&now, SIGRTMIN));
    REQUIRE(pthread_sigmask(-1, &now, NULL) == EINVAL);
    REQUIRE(sigprocmask(-1, &now, NULL) == -1 && errno == EINVAL);
}

static void *nothing(void *unused)
{
    return unused;
}

SCENARIO(locked)
{
    enum {
        LOCK_ON_FAULT = 4
    };
    free(new_block(1));
    if (geteuid() != 0 || mlockall(MCL_CURRENT | MCL_FUTURE | LOCK_ON_FAULT) != 0)
        _exit(UNSUPPORTED);
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++)
        REQUIRE((kept[i] = malloc(10)));
    in_thread(nothing, NULL);
    if (parameter == 2)
        overrun(NULL);
}

/* The parameter is mlockall's flags, and $LIMIT is in KiB. */
SCENARIO(locked_within_limit)
{
    const char *setting = getenv("LIMIT");
    rlim_t limit = strtoul(setting ? setting : "", NULL, 10) << 10;
    free(new_block(1));
    if (setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){limit, limit}) != 0 ||
        (geteuid() == 0 && setuid(65534) != 0))
        _exit(UNSUPPORTED);
    puts(mlockall((int)parameter) == 0 ? "locked" : "refused");
    for (size_t i = 0; i < 90; i++)
        REQUIRE((kept[i] = malloc(70000)));
}

SCENARIO(kernel_meets_fence)
{
    void *too_short = malloc(16);
    if (syscall(SYS_uname, too_short) != 0 && parameter == 2)
        perror("uname");
    free(too_short);
}

SCENARIO(title)
{
    char *end = program_invocation_name;
    for (int word = 0; word < 4; word++)
        end += strlen(end) + 1;
    memset(program_invocation_name, 'T', (size_t)(end - program_invocation_name));
    lose_block();
    wipe_dead_frames();
}

SCENARIO(sparse)
{
    struct rusage usage;
    for (size_t i = 0; i < 10000; i++)
        POKE(kept[i] = malloc(64 << 10), 0, 1);
    REQUIRE(kept[0][32767] == '\xcd' && kept[9999][1] == '\xcd');
    getrusage(RUSAGE_SELF, &usage);
    printf("%ld\n", usage.ru_maxrss / 1024 * 4096 / sysconf(_SC_PAGESIZE));
}

SCENARIO(impossible)
{
    char *freed = malloc(16);
    free(opaque(freed)); /* first free */
    for (int bits = 48; bits < 64; bits++) {
        REQUIRE(!opaque(malloc((size_t)1 << bits)) && errno == ENOMEM);
        REQUIRE(!opaque(aligned_alloc((size_t)1 << bits, 1)) || bits < 57);
        kept[bits] = malloc(16);
        REQUIRE(kept[bits] != freed);
    }
    free(freed); /* second free */
}

static struct heap_info consistent_info(void)
{
    struct heap_info info = mallinfo2();
    REQUIRE(info.arena == info.uordblks + info.fordblks && info.keepcost <= info.fordblks);
    REQUIRE((info.ordblks > 0) == (info.fordblks > 0) && (info.hblks > 0) == (info.hblkhd > 0));
    return info;
}

SCENARIO(statistics)
{
    static const size_t sizes[] = {1000, 100000, 4000000};
    const size_t total = 20000000;
    for (size_t kind = 0; kind < 3; kind++) {
        struct heap_info before = consistent_info();
        for (size_t i = 0; i < total / sizes[kind]; i++)
            kept[i] = malloc(sizes[kind]);
        REQUIRE(consistent_info().uordblks == before.uordblks + total);
        for (size_t i = 0; i < total / sizes[kind]; i++)
            free(kept[i]);
        REQUIRE(consistent_info().uordblks == before.uordblks);
        REQUIRE(consistent_info().arena < before.arena + (total / 2));
    }
}

static void *act_while_cancelled(void *finished)
{
    if (parameter == 2)
        printf("buffered");
    pthread_cancel(pthread_self());
    if (parameter == 2)
        overrun(NULL);
    malloc_stats();
    *(int *)finished = 1;
    pthread_testcancel();
    return NULL;
}

SCENARIO(cancelled)
{
    int finished = 0;
    REQUIRE(in_thread(act_while_cancelled, &finished) == PTHREAD_CANCELED && finished);
}

SCENARIO(sized_frees)
{
    char *block = malloc(24);
    free_sized(NULL, 0);
    free_aligned_sized(aligned_alloc(64, 128), 64, 128);
    POKE(block, parameter == 2 ? 24 : 23, 1);
    free_sized(block, 24);
}
