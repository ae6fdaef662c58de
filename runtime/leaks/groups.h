/* Counting live blocks by site. Callers hold the pool lock and all the heap's. */
#ifndef MDBG_LEAKS_GROUPS_H
#define MDBG_LEAKS_GROUPS_H

#include "check/finding.h"
#include "heap/block.h"
#include "heap/records.h"

/* For each series, the lowest number to take. */
struct first_numbers {
    uint64_t of[SERIES_CHUNK + 1];
};

/* Leaves a series out. If it is that of chunks, the pool lock is not needed. */
#define NO_NUMBER UINT64_MAX

/* Those that the next blocks will get. */
struct first_numbers mdbg_next_numbers(void);

/* Marks the blocks and chunks from those numbers on. */
void mdbg_mark_new_blocks(struct first_numbers first);

/* Whether a block would be a leak if nothing led to it. An empty one loses nothing. */
bool mdbg_counts_if_lost(struct slot slot, struct first_numbers first);

/* Whether any block or chunk that counts is unmarked. */
bool mdbg_any_is_lost(struct first_numbers first);

/* Groups the unmarked blocks and chunks by site, as findings. Empty ones, and blocks that hold such
 * chunks, are taken only with `all`. False if memory ran out. */
bool mdbg_group_live_blocks(struct first_numbers first, bool all, struct array *findings);

#endif
