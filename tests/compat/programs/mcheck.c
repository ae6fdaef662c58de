/* Uses glibc's interface alone, so that glibc can run it too. */
#include "scenario.h"

#include <malloc.h>
#include <pthread.h>

#ifdef __GLIBC__
#include <mcheck.h>
#else
#include <memdebug/mcheck.h>
#endif

static char *volatile block;
static char *volatile kept; /* so that the block before the last is no leak */
static _Thread_local int heard[4];

/* It does not print, because stdio allocates. */
static void count_status(enum mcheck_status status)
{
    heard[status]++;
}

static void show_heard(void)
{
    int freed = heard[MCHECK_FREE];
    int head = heard[MCHECK_HEAD];
    int tail = heard[MCHECK_TAIL];
    printf("free %d head %d tail %d\n", freed, head, tail);
    memset(heard, 0, sizeof heard);
}

static void on(void)
{
    REQUIRE(mcheck(NULL) == 0);
}

static void handled(void)
{
    REQUIRE(mcheck(count_status) == 0);
}

static void pedantic(void)
{
    REQUIRE(mcheck_pedantic(NULL) == 0);
}

static void pedantic_handled(void)
{
    REQUIRE(mcheck_pedantic(count_status) == 0);
}

static void unavailable(void)
{
    REQUIRE(mcheck(NULL) == -1 && mcheck_pedantic(NULL) == -1);
}

static void constants(void)
{
    printf("%d %d %d %d %d\n", MCHECK_DISABLED, MCHECK_OK, MCHECK_FREE, MCHECK_HEAD, MCHECK_TAIL);
}

static void allocate(void)
{
    kept = block;
    block = malloc(10); /* allocated */
}

static void allocate_large(void)
{
    block = malloc(4 << 20);
}

static void resize(void)
{
    block = realloc(block, 20); /* resized */
}

static void release(void)
{
    free(block); /* freed */
}

static void overrun(void)
{
    flip(block, 10);
}

static void overrun_by_copying(void)
{
    static volatile size_t length = 11;
    memset(block, 'x', length); /* copied */
}

static void underrun(void)
{
    flip(block, -1);
}

static void write_inside(void)
{
    flip(block, 0);
}

static void advance(void)
{
    block++;
}

static void other_call(void)
{
    void *volatile other = malloc(1); /* other call */
    free(other);
}

static void probe(void)
{
    printf("mprobe %d\n", mprobe(block)); /* probed */
}

static void probe_null(void)
{
    printf("mprobe %d\n", mprobe(NULL));
}

static void check_all(void)
{
    mcheck_check_all(); /* checked */
    fflush(stdout);
}

static void *damage_and_probe(void *unused)
{
    enum {
        ROUNDS = 500
    };
    for (int i = 0; i < ROUNDS; i++) {
        char *mine = malloc((size_t)i + 1);
        REQUIRE(mprobe(mine) == MCHECK_OK);
        flip(mine, i % 2 ? -1 : i + 1);
        REQUIRE(mprobe(mine) == (i % 2 ? MCHECK_HEAD : MCHECK_TAIL));
        free(mine);
    }
    REQUIRE(heard[MCHECK_HEAD] == ROUNDS && heard[MCHECK_TAIL] == ROUNDS);
    return unused;
}

static void *churn_and_check(void *unused)
{
    for (int i = 0; i < 300; i++) {
        char *mine = realloc(malloc(8), (size_t)i + 1);
        REQUIRE(mprobe(mine) == MCHECK_OK);
        mcheck_check_all();
        free(mine);
    }
    return unused;
}

static void in_threads(void *(*work)(void *))
{
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        REQUIRE(pthread_create(&threads[i], NULL, work, NULL) == 0);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
}

static void damaging_threads(void)
{
    in_threads(damage_and_probe);
}

static void correct_threads(void)
{
    in_threads(churn_and_check);
}

static void show_fills_of(size_t size)
{
    volatile unsigned char *volatile fresh = malloc(size);
    volatile unsigned char *volatile zeroed = calloc(1, size);
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign) */
    int before = fresh[size - 100];
    free((void *)fresh);
    int after = fresh[size - 100];
    printf("new %02x freed %02x calloc %02x\n", before, after, zeroed[size - 100]);
    free((void *)zeroed);
}

/* The size is beyond glibc's per-thread cache, whose blocks it does not fill. */
static void show_fills(void)
{
    show_fills_of(2000);
}

static void show_large_fills(void)
{
    show_fills_of(80000);
}

static void grow_zeros(void)
{
    enum {
        SIZE = 8 << 20
    };
    volatile char *zeros = realloc(calloc(1, SIZE), 3 * SIZE);
    REQUIRE(zeros && zeros[SIZE / 2] == 0 && zeros[SIZE - 1] == 0);
    free((void *)zeros);
}

static void trace(void)
{
    mtrace();
}

static void untrace(void)
{
    muntrace();
}

static void every_call(void)
{
    void *volatile first = malloc(0);
    void *volatile second = calloc(3, 100);
    void *volatile third = memalign(64, 24);
    void *volatile nothing = NULL;
    free(nothing);
    nothing = malloc(too_much);
    REQUIRE(!nothing);
    nothing = realloc(second, too_much);
    REQUIRE(!nothing);
    second = realloc(second, 200000);
    free(second);
    free(first);
    nothing = realloc(third, 0);
    free(nothing);
}

static void crash(void)
{
    abort();
}

int main(int argc, char **argv)
{
    static const struct scenario table[] = {
        SCENARIO(on),
        SCENARIO(handled),
        SCENARIO(pedantic),
        SCENARIO(pedantic_handled),
        SCENARIO(unavailable),
        SCENARIO(constants),
        SCENARIO(show_heard),
        SCENARIO(allocate),
        SCENARIO(allocate_large),
        SCENARIO(resize),
        SCENARIO(release),
        SCENARIO(overrun),
        SCENARIO(overrun_by_copying),
        SCENARIO(underrun),
        SCENARIO(write_inside),
        SCENARIO(advance),
        SCENARIO(other_call),
        SCENARIO(probe),
        SCENARIO(probe_null),
        SCENARIO(check_all),
        SCENARIO(damaging_threads),
        SCENARIO(correct_threads),
        SCENARIO(show_fills),
        SCENARIO(show_large_fills),
        SCENARIO(grow_zeros),
        SCENARIO(trace),
        SCENARIO(untrace),
        SCENARIO(every_call),
        SCENARIO(crash),
        {0, 0},
    };
    (void)argc;
    return run_scenarios(table, argv);
}
