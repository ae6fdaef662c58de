/* Lets one test program hold many small scenarios, of which its first argument chooses one.
 * With no argument it lists them. */
#ifndef SCENARIO_H
#define SCENARIO_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct scenario {
    const char *name;
    void (*run)(void);
    struct scenario *next;
} *scenarios;

/* The second argument, as a number. */
static long parameter;

static void (*before_scenario)(void);

#define SCENARIO(name)                                                                             \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        static struct scenario scenario = {#name, name, NULL};                                     \
        scenario.next = scenarios;                                                                 \
        scenarios = &scenario;                                                                     \
    }                                                                                              \
    __attribute__((noinline)) static void name(void)

#define REQUIRE(condition) ((condition) ? (void)0 : fail_requirement(__LINE__, #condition))

static inline _Noreturn void fail_requirement(int line, const char *condition)
{
    dprintf(STDOUT_FILENO, "line %d: not true: %s\n", line, condition);
    _exit(99);
}

/* Hides a pointer's origin from the compiler and the linter, which would object to the bugs. */
static inline void *opaque(void *pointer)
{
    __asm__ volatile("" : "+r"(pointer) : : "memory");
    return pointer;
}

/* A store that no checked call sees. It is a macro so that the store has the caller's line. */
#define POKE(pointer, offset, value) (((volatile char *)opaque(pointer))[offset] = (value))

/* Repeatable on every libc. */
static inline size_t random_below(size_t limit)
{
    static _Thread_local uint64_t state;
    state = ((state != 0 ? state : (uint64_t)parameter + 1) * 6364136223846793005ULL) +
            1442695040888963407ULL;
    return (size_t)(state >> 33) % limit;
}

int main(int argc, char **argv)
{
    parameter = argc > 2 ? strtol(argv[2], NULL, 10) : 0;
    if (before_scenario)
        before_scenario();
    for (const struct scenario *scenario = scenarios; scenario; scenario = scenario->next) {
        if (argc == 1) {
            puts(scenario->name);
        } else if (strcmp(scenario->name, argv[1]) == 0) {
            scenario->run();
            return 0;
        }
    }
    return argc == 1 ? 0 : 98;
}

#endif
