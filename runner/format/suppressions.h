/* A suppressions file for just the findings given: a baseline. */
#ifndef RUNNER_SUPPRESSIONS_H
#define RUNNER_SUPPRESSIONS_H

#include "data/report.h"

/* LINES is an object. It takes records, not a report's findings, since duplicates may have come by
 * way of different callers. */
void suppressions_add(json_t *lines, const json_t *record);
/* Also warns of each line that hides more than its findings. */
void write_suppressions(FILE *out, json_t *lines, const struct report *report);

#endif
