/* What the scenarios of this directory share. A parameter of 1 makes the program lose a block of
 * 1234 bytes first. */
#ifndef PROCESS_SCENARIO_H
#define PROCESS_SCENARIO_H

#include "../scenario.h"

#include <pthread.h>

static inline void *new_block(size_t size)
{
    return opaque(memset(opaque(malloc(size)), 'x', size));
}

static inline void churn(size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(new_block(1 + i * 37 % 900));
}

static inline int scratch_file(void)
{
    FILE *file = tmpfile();
    REQUIRE(file);
    return fileno(file);
}

static inline pthread_t start_thread(void *(*run)(void *), void *argument)
{
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, run, argument) == 0);
    return thread;
}

static inline void *in_thread(void *(*run)(void *), void *argument)
{
    void *result;
    REQUIRE(pthread_join(start_thread(run, argument), &result) == 0);
    return result;
}

/* Old copies of a pointer would make its block look reachable. */
__attribute__((noinline, unused)) static void wipe_dead_frames(void)
{
    char frames[16384];
    opaque(memset(frames, 0, sizeof frames));
}

__attribute__((noinline)) static void lose_block(void)
{
    opaque(malloc(1234));
}

static void lose_block_if_asked(void)
{
    if (parameter == 1) {
        lose_block();
        wipe_dead_frames();
    }
}

__attribute__((constructor)) static void prepare_to_lose(void)
{
    before_scenario = lose_block_if_asked;
}

#endif
