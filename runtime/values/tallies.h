/* What is known of each use of a value that has looked unset, and what the runner wants to know. */
#ifndef MDBG_VALUES_TALLIES_H
#define MDBG_VALUES_TALLIES_H

#include "base/text.h"
#include "heap/block.h"

#include <stdatomic.h>

enum {
    OTHER_BYTE = 0x32, /* it differs from the usual fill in every bit */
    NEAR_MISSES = 256
};

/* How a run fills what is unset. */
enum round {
    ROUND_USUAL,
    ROUND_OTHER,
    ROUND_OF_FIRST_TAG, /* from here on, each origin has a byte of its own: see origins.h */
    ROUND_OF_FIRST_CALLER_TAG = ROUND_OF_FIRST_TAG + 4,
    ROUND_LIMIT = ROUND_OF_FIRST_CALLER_TAG + 4
};

#define ANY_TURN UINT64_MAX

struct use_tally {
    uint64_t key; /* the same in every run */
    struct use_tally *next;
    unsigned traits;
    _Atomic uint64_t unwritten, total; /* the times that it saw the usual fill */

    /* In a rerun, a use that is watched asks every time. */
    bool is_watched;
    struct use_tally *next_watched;
    uint64_t wanted_turn; /* the one to explain, or 0 */
    uint64_t tags;        /* a byte for each round that saw one there, and 0 for the others */
    _Atomic uint64_t turns;
    _Atomic uint64_t trail; /* a hash of the turns at which it saw either fill */
    _Atomic uint64_t near_misses[NEAR_MISSES / 64]; /* a set: those that this process has told of */
    atomic_uint sightings;
    atomic_bool saw_the_other, is_explained;
};

extern HIDDEN unsigned mdbg_values_round;

ALWAYS_INLINE unsigned char fill_of_this_run(void)
{
    return mdbg_values_round == ROUND_OTHER ? OTHER_BYTE : NEW_BYTE;
}

/* NULL if memory has run out. The thread must be marked as busy. */
struct use_tally *mdbg_tally_of(uint64_t key);

/* Reads the runner's plan: the round, then a line for each use with its key, wanted turn and tags.
 * All are in hexadecimal. */
bool mdbg_read_plan(const char *path, struct text *problem);

/* Sights of the usual fill are written now and then, since a crash may follow. */
ALWAYS_INLINE bool is_written_at(uint64_t total)
{
    return total <= 8 || (total & (total - 1)) == 0;
}

void mdbg_count(struct use_tally *tally);
void mdbg_write_counts(void);
void mdbg_forget_counts(void);

ALWAYS_INLINE bool has_told_of(const struct use_tally *tally, unsigned near_miss)
{
    return tally->near_misses[near_miss / 64] >> (near_miss % 64) & 1;
}

/* For each turn of a watched use. Even with no near miss, the runner learns of the process. */
void mdbg_note_turn(struct use_tally *tally, unsigned near_miss);

/* For a watched use that saw one of the two fills. */
void mdbg_note_sighting(struct use_tally *tally, uint64_t turn, bool is_this_runs_fill);

#endif
