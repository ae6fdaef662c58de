#include "data/outcome.h"

const char *outcome_name(enum outcome outcome)
{
    static const char *const names[OUTCOME_COUNT] = {
        [OUTCOME_MISSED] = "missed", [OUTCOME_HANDLED] = "handled",
        [OUTCOME_LEAK] = "leak",     [OUTCOME_HANG] = "hang",
        [OUTCOME_CRASH] = "crash",   [OUTCOME_CORRUPTION] = "corruption",
    };
    return names[outcome];
}

enum outcome outcome_of(const json_t *fault)
{
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        if (has_text(fault, "outcome", outcome_name(outcome)))
            return outcome;
    return OUTCOME_CRASH;
}
