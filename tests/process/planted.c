/* One bug of each kind, to be found in every environment. */
#include "scenario.h"

static char *ten_bytes(void)
{
    char *block = malloc(10); /* allocated */
    block[0] = 1;
    return opaque(block);
}

static void *churn_a_while(void *unused)
{
    churn(2000);
    return unused;
}

SCENARIO(correct)
{
    static void *volatile kept;
    kept = ten_bytes();
    in_thread(churn_a_while, NULL);
    free(opaque(realloc(new_block(100), 4 << 20)));
    printf("correct %d\n", *(char *)kept);
}

SCENARIO(overflow)
{
    volatile char *block = ten_bytes();
    block[10] = 1; /* overflow */
    void *other = opaque(malloc(2000));
    free((char *)block); /* free after overflow */
    free(other);
}

__attribute__((no_sanitize_address, noinline)) static void overrun_unchecked(volatile char *block)
{
    block[10] = 1;
}

SCENARIO(unchecked_overflow)
{
    char *block = ten_bytes();
    churn(2000);
    overrun_unchecked(block);
    free(opaque(malloc(1))); /* call after unchecked overflow */
    free(block);
}

SCENARIO(read_of_inaccessible_block)
{
    int *block = malloc(2 << 20);
    free(opaque(block));
    printf("%d\n", block[9]); /* inaccessible */
}

SCENARIO(underflow)
{
    volatile char *block = ten_bytes();
    block[-1] = 1; /* underflow */
    free((char *)block);
}

SCENARIO(write_after_free)
{
    char *block = ten_bytes();
    volatile char *stale = opaque(block);
    free(block);  /* free before write */
    stale[3] = 1; /* write after free */
}

SCENARIO(double_free)
{
    char *block = ten_bytes();
    free(opaque(block)); /* first free */
    free(block);         /* second free */
}

SCENARIO(interior_free)
{
    free(opaque(ten_bytes() + 4)); /* interior free */
}

SCENARIO(long_copy)
{
    strcpy(ten_bytes(), opaque("more than ten bytes")); /* long copy */
}

SCENARIO(leak)
{
    for (int i = 0; i < 3; i++)
        ten_bytes();
    wipe_dead_frames();
}
