/* What the benchmark's programs share. */
#ifndef BENCH_H
#define BENCH_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline void *need(void *block)
{
    if (!block) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return block;
}

static inline size_t number_argument(int argc, char **argv, int index)
{
    char *end = NULL;
    size_t number = index < argc ? strtoul(argv[index], &end, 10) : 0;
    if (number == 0 || *end) {
        fprintf(stderr, "%s: argument %d must be a positive number\n", argv[0], index);
        exit(2);
    }
    return number;
}

/* The same sequence on every run and with every C library. */
static inline uint32_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33);
}

/* From 8 to 256 bytes; as in most programs, the small sizes are the common ones. */
static inline size_t small_size(uint64_t *state)
{
    uint32_t random = next_random(state);
    uint32_t most = 32U << (random & 3);
    return 8 + (random >> 2) % (most - 7);
}

static inline double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

#endif
