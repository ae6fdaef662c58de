/* How a run ended in which an allocation was made to fail. */
#ifndef RUNNER_OUTCOME_H
#define RUNNER_OUTCOME_H

#include "data/record.h"

/* From best to worst. */
enum outcome {
    OUTCOME_MISSED, /* The run never came to the allocation. */
    OUTCOME_HANDLED,
    OUTCOME_LEAK,
    OUTCOME_HANG,
    OUTCOME_CRASH,
    OUTCOME_CORRUPTION,
    OUTCOME_COUNT
};

const char *outcome_name(enum outcome outcome);
/* The outcome in a "fault" record. One that only a later release knows is a crash, not a success.
 */
enum outcome outcome_of(const json_t *fault);

#endif
