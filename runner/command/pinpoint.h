/* Reruns a command to turn findings made after the fact into ones that name the guilty line. */
#ifndef RUNNER_PINPOINT_H
#define RUNNER_PINPOINT_H

#include "process/job.h"

/* Reruns for the findings of FIRST_JOB, which LAUNCH started, and prints what it learns. Returns
 * the better records, by the identity of the findings that they replace. */
json_t *pinpoint(const struct job *first_job, const struct launch *launch);

/* The record to keep: RECORD, or a better one. Returns a new reference. */
json_t *pinpointed(const json_t *replacements, json_t *record);

#endif
