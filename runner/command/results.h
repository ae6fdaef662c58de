/* What `run` and `faults` gather: a report, and a copy of its records for --report. */
#ifndef RUNNER_RESULTS_H
#define RUNNER_RESULTS_H

#include "data/sources.h"
#include "process/job.h"

struct results {
    struct report report;
    struct sources sources; /* Usable once the results are closed. */
    char *path;
    FILE *file;
};

/* PATH is replaced. If it is NULL, the file of the user's report= option, if any, is added to.
 * The file is opened now, so that a bad one is refused before anything runs. */
void results_open(struct results *results, const char *path);
/* A record_visitor whose context is the results. */
void results_add(json_t *record, void *context);
void results_close(struct results *results);
void results_free(struct results *results);

/* Each says so if the answer is no. */
bool check_started(const struct job *job, char **command);
bool check_instrumented(const struct results *results, char **command, bool is_preloaded);

#endif
