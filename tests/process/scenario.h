/* A program that includes this is a list of scenarios. With no argument it prints their names, and
 * with a name it runs that one. A second argument makes it lose a block of 1234 bytes first. */
#ifndef SCENARIO_H
#define SCENARIO_H

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REQUIRE(condition) ((condition) ? (void)0 : broken(#condition, __LINE__))
#define SCENARIO(name)                                                                             \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        scenarios[scenario_count++] = (struct scenario){#name, name};                              \
    }                                                                                              \
    static void name(void)

static struct scenario {
    const char *name;
    void (*run)(void);
} scenarios[64];
static size_t scenario_count;

_Noreturn static inline void broken(const char *condition, int line)
{
    dprintf(STDOUT_FILENO, "line %d: not true: %s\n", line, condition);
    _exit(99);
}

/* Hides a pointer's origin from the optimiser, which could otherwise remove its allocation. */
static inline void *opaque(void *pointer)
{
    __asm__ volatile("" : "+r"(pointer) : : "memory");
    return pointer;
}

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

int main(int argc, char **argv)
{
    if (argc > 2) {
        lose_block();
        wipe_dead_frames();
    }
    for (size_t i = 0; i < scenario_count; i++) {
        if (argc == 1)
            puts(scenarios[i].name);
        else if (strcmp(argv[1], scenarios[i].name) == 0)
            return scenarios[i].run(), 0;
    }
    return argc == 1 ? 0 : 98;
}

#endif
