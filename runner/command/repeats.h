/* Decides whether a finding of a rerun is one of the first run's, told better.
 *
 * A command may do something else the second time, and then go wrong in another way at the same
 * line. So all that both runs know must agree: the program, the block's number and size, a leak's
 * totals and the stacks. */
#ifndef RUNNER_REPEATS_H
#define RUNNER_REPEATS_H

#include "process/job.h"

/* A subject is what one run says of one mistake: a finding, or all that a process leaked from one
 * line, which a rerun may divide by caller. It is an object with
 *   "records"    the "finding" records
 *   "positions"  where each comes among the job's "finding" records
 *   "origin"     the program, the kind and the line that allocated */
json_t *subjects_of(const struct job *job);

/* The record that stands for the subject. */
json_t *subject_head(const json_t *subject);
/* All that a repeat has in common with the subject, as far as a key can say. The caller frees it.
 */
char *subject_key(const json_t *subject);
/* For subjects with one key. */
bool is_repeat(const json_t *again, const json_t *first);

/* Whether the stack of an allocation or a free is missing. */
bool subject_lacks_stack(const json_t *subject);

#endif
