/* Decides, run by run, which of the uses that saw the fill saw a value that was never set.
 *
 * Data stays the same when the fill changes, so a use is cleared if it sees the first fill no less
 * often under the second. The others are watched in runs with each fill in turn, until chance can
 * no longer explain that they follow it. Then further runs find out where the value came from. */
#ifndef RUNNER_SUSPECTS_H
#define RUNNER_SUSPECTS_H

#include "process/job.h"

/* As the runtime's plan numbers them. */
enum round {
    ROUND_USUAL,
    ROUND_OTHER,
    ROUND_OF_FIRST_TAG,
    ROUND_OF_FIRST_CALLER_TAG = ROUND_OF_FIRST_TAG + 4,
    ROUND_LIMIT = ROUND_OF_FIRST_CALLER_TAG + 4
};

enum {
    NEAR_MISSES = 256
};

enum standing {
    SEEN, /* in the first run */
    WATCHED,
    CLEARED,
    UNSETTLED, /* it did not come again */
    UNSET,     /* its origin is still sought */
    TRACED,    /* to a line that allocates, whose caller is still sought */
    EXPLAINED
};

/* What one run said of a use. */
struct testimony {
    long long count;
    bool saw_data;
    json_t *turns;        /* trail -> turn */
    json_t *processes;    /* the set of those that came to the use */
    json_t *explanations; /* "suspect" records */
};

struct suspect {
    char *key;
    enum standing standing;
    long long size, first_count, first_pid;
    bool is_masked, is_in_bytes;
    unsigned looks;
    bool saw_data;
    size_t most_processes;
    unsigned char near_misses[NEAR_MISSES]; /* for each, a bit for the fill that it was near */
    json_t *turns;                          /* those with the same trail in every look */
    json_t *explanation;
    unsigned long long tags;
    struct testimony latest;
};

struct suspects {
    struct suspect *items;
    size_t count;
    json_t *index;    /* key -> position */
    enum round round; /* of the run that is being read */
};

void suspects_of_first_run(struct suspects *suspects, const struct job *job);
size_t suspects_count(const struct suspects *suspects, enum standing standing);

/* The plan for a rerun, as runtime/values/tallies.h describes it. Returns how many uses it is to
 * explain. */
size_t suspects_write_plan(struct suspects *suspects, enum round round, FILE *out);
void suspects_weigh(struct suspects *suspects, enum round round, const struct job *rerun);

void suspects_free(struct suspects *suspects);

#endif
