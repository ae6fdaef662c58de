/* validated_call BLOCKS idle|busy: prints the seconds that one validated allocator call takes with
 * BLOCKS other blocks alive. A busy program also writes to a random one of them before each pair of
 * calls. At the end it damages an old block, so the next call must abort. */
#include "bench.h"

#include <stdbool.h>
#include <string.h>

#ifdef WITH_MCHECK
#include <mcheck.h>
#else
#include <memdebug/memdebug.h>
#endif

enum {
    KEPT_SIZE = 40
};

static char **kept;
static size_t kept_count;

/* Validation starts late, or filling the heap would take quadratic time under some checkers. */
static void fill_heap_then_validate(void)
{
#ifdef WITH_MCHECK
    mcheck(NULL);
#endif
    kept = need(calloc(kept_count, sizeof *kept));
    for (size_t i = 0; i < kept_count; i++)
        kept[i] = need(calloc(1, KEPT_SIZE));
#ifdef WITH_MCHECK
    /* mcheck_pedantic refuses a late call, but this one leaves glibc in the same mode. */
    mcheck_check_all();
#else
    memdebug_set_options("validate=on");
#endif
}

static double seconds_per_call(double duration, bool busy)
{
    static uint64_t random = 1;
    double start = seconds_now();
    size_t calls = 0;
    do {
        if (busy)
            kept[next_random(&random) % kept_count][0]++;
        size_t size = small_size(&random);
        char *volatile block = need(malloc(size));
        memset(block, 1, size);
        free(block);
        calls += 2;
    } while (seconds_now() - start < duration);
    return (seconds_now() - start) / (double)calls;
}

int main(int argc, char **argv)
{
    kept_count = number_argument(argc, argv, 1);
    bool busy = argc > 2 && strcmp(argv[2], "busy") == 0;
    fill_heap_then_validate();
    seconds_per_call(0.1, busy); /* warms up */
    printf("%.9f\n", seconds_per_call(0.25, busy));
    fflush(stdout);

    ((volatile char *)kept[kept_count / 2])[KEPT_SIZE] = 0;
    kept[0] = malloc(1);
    _Exit(kept[0] ? 0 : 1);
}
