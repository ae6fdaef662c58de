/* Calls that steer the runtime, and allocations for options to count. */
#include "../../scenario.h"

#include <errno.h>
#include <memdebug/memdebug.h>
#include <pthread.h>

SCENARIO(nothing)
{
    free(opaque(malloc(1)));
}

SCENARIO(damage_early)
{
    static char *volatile blocks[20];
    blocks[0] = malloc(8);
    POKE(blocks[0], 8, 1);
    for (int i = 1; i < 20; i++) {
        printf("allocation %d\n", i + 1);
        blocks[i] = malloc(8); /* counted */
    }
}

SCENARIO(on_demand)
{
    char *block = malloc(8);
    REQUIRE(memdebug_validate_all(__FILE__, __LINE__) == 0); /* sound */
    POKE(block, 8, 1);
    REQUIRE(memdebug_validate_all(__FILE__, __LINE__) == 1); /* unsound */
    REQUIRE(memdebug_validate_all(__FILE__, __LINE__) == 0);
    free(block);
}

SCENARIO(by_call)
{
    char *block = malloc(8);
    REQUIRE(memdebug_set_options("guard=64:suppressions=/no/such/file") == -1);
    REQUIRE(memdebug_set_options("on_error=continue:valdate=on") == -1);
    REQUIRE(memdebug_default_options("validate=on") == 0);
    POKE(block, 8, 1);
    free(opaque(malloc(1))); /* after the call */
    free(block);             /* its own free */
}

SCENARIO(fills)
{
    unsigned char *block = opaque(malloc(4));
    printf("%02x %02x", block[0], block[4]);
    unsigned char *stale = opaque(block);
    free(block);
    printf(" %02x\n", stale[0]);
}

static void show(void *block)
{
    putchar(block ? '+' : '-');
    REQUIRE(block || errno == ENOMEM);
    free(block);
}

SCENARIO(attempts)
{
    for (int i = 0; i < 2; i++) {
        show(opaque(malloc(1)));
        memdebug_faults_begin();
        show(opaque(strdup("x"))); /* in the region */
        memdebug_faults_end();
    }
}

static void *allocate_one(void *unused)
{
    (void)unused;
    return malloc(8);
}

SCENARIO(taking_turns)
{
    for (int i = 0; i < 3; i++) {
        pthread_t thread;
        void *block = NULL;
        free(opaque(malloc(8)));
        REQUIRE(pthread_create(&thread, NULL, allocate_one, NULL) == 0 &&
                pthread_join(thread, &block) == 0);
        if (i == parameter)
            POKE(block, 8, 1);
        free(block); /* the thread's block */
    }
}
