/* Reruns a command to learn what its findings lack: the guilty write, or a stack. */
#ifndef RUNNER_PINPOINT_H
#define RUNNER_PINPOINT_H

#include "process/job.h"

/* Reruns for the findings of FIRST_JOB, which LAUNCH started, and prints what it learns. Returns an
 * array with an element for each "finding" record of that job: null to keep the record, or an array
 * of the records that take its place. If IS_QUIET, those are left for the caller to print. */
json_t *pinpoint(const struct job *first_job, const struct launch *launch, bool is_quiet);

#endif
