/* A block is freed by a rare call, and misused long after. The parameter is its size. */
#include "../../scenario.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#define GIGABYTE ((size_t)1 << 30)
#define SHORT_WHILE ((size_t)16 << 20)
#define APART __attribute__((noinline))

#define TEN(step) step step step step step step step step step step

static size_t victim_size(void)
{
    return parameter > 0 ? (size_t)parameter : 200;
}

/* Blocks of the victim's size, which would soon take its place. They are kept in use for a while,
 * so that its place is taken at the end. */
APART static void churn_blocks(size_t bytes, size_t size)
{
    static _Thread_local void *ring[8];
    for (size_t i = 0; i <= bytes / size; i++) {
        free(ring[i % 8]);
        ring[i % 8] = opaque(malloc(size));
    }
}

APART static void churn(size_t bytes)
{
    churn_blocks(bytes, victim_size());
}

APART static char *freed_block(void)
{
    char *block = opaque(malloc(victim_size())); /* allocated */
    char *stale = opaque(block);
    free(block); /* freed */
    return stale;
}

static void copy_from(const char *block)
{
    char copy[8];
    memcpy(copy, block, (size_t)opaque((void *)1)); /* copied */
    opaque(copy);
}

SCENARIO(copy_after_a_gigabyte)
{
    churn(SHORT_WHILE);
    char *block = freed_block();
    churn(GIGABYTE);
    copy_from(block);
}

SCENARIO(copy_later)
{
    char *block = freed_block();
    churn(SHORT_WHILE);
    copy_from(block);
}

SCENARIO(write_later)
{
    char *block = freed_block();
    churn(SHORT_WHILE);
    POKE(block, victim_size() / 2, 1); /* written */
}

SCENARIO(free_again_later)
{
    char *block = freed_block();
    churn(SHORT_WHILE);
    free(block); /* freed again */
}

SCENARIO(memory_is_reused)
{
    char *block = freed_block();
    for (int i = 0; i < 100000; i++) {
        char *other = opaque(malloc(victim_size()));
        if (other == block)
            exit(0);
        free(other);
    }
    exit(1);
}

/* Its line is used 400 times, but only 200 between one new count and the next. */
SCENARIO(copy_after_years)
{
    char *block = NULL;
    for (int i = 0; i < 400; i++) {
        if (i == 200)
            churn_blocks(9000000, 1);
        block = freed_block();
    }
    churn(SHORT_WHILE);
    copy_from(block);
}

static void free_at_1000_calls(size_t size)
{
    TEN(TEN(TEN(free(opaque(malloc(size)));)))
}

/* Each of these calls is rare, and together they free much more than can be kept. */
SCENARIO(copy_after_other_rare_calls)
{
    char *block = freed_block();
    for (size_t size = 100; size < 100000; size *= 2)
        free_at_1000_calls(size);
    churn(SHORT_WHILE);
    copy_from(block);
}

/* Larger than the others, it is the first to be let go. */
SCENARIO(write_before_it_is_let_go)
{
    char *block = freed_block();
    churn(SHORT_WHILE);
    POKE(block, 0, 1);
    free_at_1000_calls(victim_size() / 8);
    _exit(0);
}

/* The parameter is in MiB. */
SCENARIO(correct_mapping_after_rare_calls)
{
    free_at_1000_calls(1 << 20);
    REQUIRE(mmap(NULL, (size_t)parameter << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
            MAP_FAILED);
}

static void print_peak(void)
{
    char line[128];
    FILE *status = fopen("/proc/self/status", "r");
    REQUIRE(status);
    while (fgets(line, sizeof line, status)) {
        if (strncmp(line, "VmHWM:", 6) == 0)
            printf("%ld\n", strtol(line + 6, NULL, 10));
    }
    REQUIRE(fclose(status) == 0);
}

SCENARIO(peak_where_nothing_can_be_sealed)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    REQUIRE(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);
    free_at_1000_calls(200000);
    print_peak();
}

static void *churn_in_thread(void *unused)
{
    churn(SHORT_WHILE);
    return unused;
}

static void *free_in_thread(void *unused)
{
    (void)unused;
    return freed_block();
}

SCENARIO(copy_after_its_thread_ended)
{
    pthread_t threads[3];
    void *block;
    REQUIRE(pthread_create(threads, NULL, free_in_thread, NULL) == 0);
    REQUIRE(pthread_join(threads[0], &block) == 0);
    for (int i = 0; i < 3; i++)
        REQUIRE(pthread_create(threads + i, NULL, churn_in_thread, NULL) == 0);
    for (int i = 0; i < 3; i++)
        REQUIRE(pthread_join(threads[i], NULL) == 0);
    copy_from(block);
}

APART void *xmalloc(size_t size)
{
    void *block = malloc(size);
    if (!block)
        abort();
    return opaque(block);
}

APART void xfree(void *block)
{
    free(block);
}

APART static void churn_through_wrappers(void)
{
    for (size_t i = 0; i < SHORT_WHILE / victim_size(); i++)
        xfree(xmalloc(victim_size()));
}

SCENARIO(copy_after_wrappers)
{
    churn_through_wrappers();
    char *block = xmalloc(victim_size()); /* wrapper allocated */
    char *stale = opaque(block);
    xfree(block); /* wrapper freed */
    churn_through_wrappers();
    copy_from(stale);
}

static void *use_rare_calls(void *unused)
{
    for (size_t size = 10; size < 100000; size *= 3)
        free_at_1000_calls(size);
    return unused;
}

SCENARIO(rare_calls_in_threads)
{
    pthread_t threads[12];
    for (int i = 0; i < 12; i++)
        REQUIRE(pthread_create(threads + i, NULL, use_rare_calls, NULL) == 0);
    for (int i = 0; i < 12; i++)
        REQUIRE(pthread_join(threads[i], NULL) == 0);
}

/* Every one of these calls stays rare. */
SCENARIO(print_peak_memory)
{
    for (long round = 0; round < 4; round++)
        free_at_1000_calls(victim_size());
    print_peak();
}
