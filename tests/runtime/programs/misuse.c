/* Damage, bad frees and crashes. */
#include "../../scenario.h"

#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

static char *volatile kept;

static size_t size_or(size_t usual)
{
    return parameter > 0 ? (size_t)parameter : usual;
}

SCENARIO(overrun)
{
    size_t size = size_or(10);
    char *block = malloc(size); /* overrun allocation */
    memset(block, '7', size);
    free(opaque(malloc(1))); /* overrun before */
    printf("before the error\n");
    POKE(block, size, 0); /* overrun write */
    free(opaque(NULL));   /* overrun next call */
    free(block);          /* overrun free */
}

SCENARIO(underrun)
{
    char *block = malloc(size_or(10));
    POKE(block, -1, 1); /* underrun write */
    free(block);        /* underrun free */
}

SCENARIO(far_overrun)
{
    char *block = malloc(16);
    POKE(block, 16 + parameter, 1);
    POKE(block, -parameter, 1);
    free(block); /* far free */
}

SCENARIO(long_overrun)
{
    char *blocks[4];
    for (int i = 0; i < 4; i++)
        blocks[i] = malloc(40);
    for (int i = 0; i < 200; i++)
        POKE(blocks[0], i, 'x');
    for (int i = 4; i-- > 0;)
        free(blocks[i]);
}

SCENARIO(overrun_then_realloc)
{
    size_t size = size_or(10);
    char *block = malloc(size);
    POKE(block, size, 1);
    free(opaque(realloc(block, size + 1))); /* realloc */
}

SCENARIO(overrun_then_exit)
{
    kept = malloc(10); /* kept allocation */
    POKE(kept, 10, 1);
}

SCENARIO(write_after_free)
{
    char *block = malloc(size_or(24)); /* stale allocation */
    char *stale = opaque(block);
    free(block);       /* stale free */
    POKE(stale, 8, 1); /* stale write */
    for (int i = 0; i < 20000; i++)
        free(opaque(malloc(size_or(24)))); /* churn */
}

SCENARIO(read_past_end)
{
    volatile char *block = calloc(size_or(32), 1);
    printf("%d\n", ((volatile char *)opaque((char *)block))[size_or(32)]); /* read past */
    free((char *)block);
}

/* Code that nothing checks may touch a guard and leave it as it was. */
SCENARIO(harmless_stores)
{
    void *(*volatile fill)(void *, int, size_t) = memset;
    char *block = malloc(10);
    fill(block, '7', 10);
    if (parameter > 0) {
        POKE(block, 10, ((char *)opaque(block))[10]);
        POKE(block, 10, 0); /* harmful store */
    }
    free(block);
}

SCENARIO(read_before_start)
{
    volatile char *block = opaque(calloc(32, 1));
    printf("%d\n", block[-1]); /* read before */
    free((char *)block);
}

SCENARIO(double_free)
{
    char *block = malloc(size_or(24));
    char *again = opaque(block);
    free(block); /* first free */
    free(again); /* second free */
    puts("went on");
}

SCENARIO(realloc_after_free)
{
    char *block = malloc(24);
    char *again = opaque(block);
    free(block);
    kept = realloc(again, 48); /* freed realloc */
}

SCENARIO(free_foreign)
{
    static char fixed[8];
    char local[8] = "";
    kept = malloc(24);
    char *pointers[] = {kept + 4, local, fixed, (char *)0x1230, (char *)0xcdcdcdcdcdcdcdcd};
    free(opaque(pointers[parameter])); /* foreign free */
}

struct node {
    struct node *next;
    int value;
};

SCENARIO(follow_freed_pointer)
{
    struct node *node = calloc(1, sizeof *node);
    struct node *stale = opaque(node);
    free(node);
    printf("%d\n", stale->next->value); /* follow freed */
}

SCENARIO(follow_unset_pointer)
{
    struct node *node = opaque(malloc(sizeof *node));
    printf("%d\n", node->next->value); /* follow unset */
}

SCENARIO(follow_null)
{
    POKE(NULL, 8, 1); /* null write */
}

static sigjmp_buf recovery;

static void recover(int number)
{
    siglongjmp(recovery, number);
}

SCENARIO(handle_own_crash)
{
    REQUIRE(signal(SIGSEGV, recover) != SIG_ERR);
    if (sigsetjmp(recovery, 1) == 0)
        POKE(NULL, 8, 1);
    puts("recovered");
}

SCENARIO(stray_under_own_handler)
{
    REQUIRE(signal(SIGSEGV, recover) != SIG_ERR);
    kept = malloc(16);
    if (sigsetjmp(recovery, 1) == 0)
        POKE(kept, 16, 1); /* handled stray */
    puts("recovered");
}

SCENARIO(many_live_blocks)
{
    char **blocks = (char **)malloc((size_t)parameter * sizeof *blocks);
    for (long i = 0; i < parameter; i++)
        REQUIRE((blocks[i] = malloc(16)) != NULL);
    POKE(blocks[parameter - 1], 16, 1); /* last write */
    free(blocks[parameter - 1]);        /* last free */
    _exit(0);
}

__attribute__((noinline)) static char *make_deep(void)
{
    return opaque(malloc(8)); /* deep allocation */
}

__attribute__((noinline)) static void drop_deep(char *block)
{
    kept = NULL;
    free(block); /* deep free */
    kept = NULL;
}

SCENARIO(deep_double_free)
{
    char *block = make_deep(); /* deep maker */
    drop_deep(block);          /* deep first */
    drop_deep(block);          /* deep second */
    kept = NULL;
}
