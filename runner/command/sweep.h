/* The two phases of `memdebug faults`. */
#ifndef RUNNER_SWEEP_H
#define RUNNER_SWEEP_H

#include "command/results.h"

enum sweep_unit {
    EACH_SITE,
    EACH_STACK,
    EACH_ALLOCATION
};

struct sweep {
    /* From the command line. */
    enum sweep_unit unit;
    char **command;
    char *options; /* What every run shares. */
    double timeout;
    size_t parallel_runs;
    struct input input;

    /* From the learning run. */
    json_t *baseline;
    json_t *targets; /* A "site" record for each run, unless the unit is the allocation. */
    size_t run_count;

    struct results results;
};

/* Runs the command with no failure. Returns EXIT_SUCCESS if the sweep can go on; otherwise says
 * why not and returns the exit status. */
int sweep_learn(struct sweep *sweep);
/* Makes the runs, and adds a "fault" record for each to the results. */
void sweep_inject(struct sweep *sweep);

#endif
