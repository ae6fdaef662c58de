/* Each program here is a table of scenarios, and runs those that its arguments name. */
#ifndef SCENARIO_H
#define SCENARIO_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) require(!!(condition), #condition, __LINE__)
#define SCENARIO(name) {#name, name}

struct scenario {
    const char *name;
    void (*run)(void);
};

/* Volatile, so that compilers neither warn of the bugs nor remove them. */
static volatile size_t too_much = (size_t)-1 / 2;

static inline void flip(void *block, int offset)
{
    volatile char *volatile bytes = block;
    bytes[offset] = (char)~bytes[offset];
}

static inline void require(int holds, const char *condition, int line)
{
    if (!holds) {
        printf("line %d: not true: %s\n", line, condition);
        exit(99);
    }
}

/* The table ends with an entry that has no name. */
static inline int run_scenarios(const struct scenario *table, char **argv)
{
    (void)too_much;
    while (*++argv) {
        const struct scenario *scenario = table;
        while (scenario->name && strcmp(scenario->name, *argv) != 0)
            scenario++;
        if (!scenario->name)
            return 98;
        scenario->run();
    }
    return 0;
}

#endif
