/* Classes a run in which an allocation was made to fail. */
#ifndef RUNNER_VERDICT_H
#define RUNNER_VERDICT_H

#include "data/outcome.h"
#include "process/supervisor.h"

/* A baseline is an object that holds what goes wrong even when no allocation fails. */
void baseline_add(json_t *baseline, const json_t *record);

struct evidence {
    const json_t *baseline;
    json_t *injected;  /* The first "injected" record. */
    json_t *troubles;  /* The records of what went wrong, less the baseline's. */
    json_t *unchecked; /* The "unchecked" records. */
};

void evidence_init(struct evidence *evidence, const json_t *baseline);
void evidence_free(struct evidence *evidence);
/* A record_visitor whose context is the evidence. */
void evidence_add(json_t *record, void *context);
/* Adds the signal that ended the run, if no record tells of it. Call it last. */
void evidence_add_ending(struct evidence *evidence, const struct ending *ending);

/* A new "fault" record with the outcome, its causes and the allocation that failed. */
json_t *verdict(const struct evidence *evidence, const struct ending *ending);

#endif
