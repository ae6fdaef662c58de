/* Reruns a command whose first run saw values that may never have been set. */
#ifndef RUNNER_VALUES_H
#define RUNNER_VALUES_H

#include "process/job.h"

/* Whether the command names a program that was built to check values, and so may be rerun. */
bool values_are_checked_by(char **command);

/* INPUT is what the reruns read. Returns an array of "finding" and "unchecked" records. */
json_t *values_settle(const struct job *first_job, const struct launch *launch, struct input input);

/* Whether the record is only evidence for that. */
bool is_evidence(const json_t *record);

#endif
