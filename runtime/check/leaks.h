/* Finding the blocks that nothing points to. Callers hold the pool lock and all the heap's. */
#ifndef MDBG_CHECK_LEAKS_H
#define MDBG_CHECK_LEAKS_H

#include "check/finding.h"
#include "heap/records.h"

enum leak_search {
    LEAK_SEARCH_DONE,
    LEAK_SEARCH_NO_MAP,
    LEAK_SEARCH_THREADS_RUN,
    LEAK_SEARCH_NO_MEMORY
};

/* Marks every block that the program can still reach. `registers` are those of the innermost live
 * frame of this thread. */
enum leak_search mdbg_mark_reachable(const struct registers *registers);

/* Also marks the blocks of sites whose leaks are excused, and whatever those point to. */
enum leak_search mdbg_mark_from_excused_sites(void);

/* For each series, the lowest number to take. */
struct first_numbers {
    uint64_t of[SERIES_CHUNK + 1];
};

/* Leaves a series out. If it is that of chunks, the pool lock is not needed. */
#define NO_NUMBER UINT64_MAX

/* Groups live blocks and chunks by site, as findings with the most
 * bytes first. It takes marked ones only if asked. False if memory ran out. */
bool mdbg_group_live_blocks(struct first_numbers first, bool marked_too, struct array *findings);

#endif
