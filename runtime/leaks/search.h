/* Finding the blocks that nothing points to. Callers hold the pool lock and all the heap's.
 * A function that returns a string returns NULL, or else why it could not do its work. */
#ifndef MDBG_LEAKS_SEARCH_H
#define MDBG_LEAKS_SEARCH_H

#include "leaks/groups.h"

#define NO_MEMORY_FOR_LEAKS "memory ran out"

/* Marks every block that the program can still reach. `registers` are those of the innermost live
 * frame of this thread. mdbg_stacks_prepare must have been called. */
const char *mdbg_mark_reachable(const struct registers *registers, struct first_numbers first);

/* Also marks the blocks of sites whose leaks are excused, and whatever those point to. */
const char *mdbg_mark_from_excused_sites(void);

/* Blocks of one site that were lost only because a block of another, or of the same, was. */
struct indirect_loss {
    uint32_t root_site;
    uint32_t site;
    size_t blocks;
    size_t bytes;
};

/* Also marks the lost blocks that other lost blocks lead to, and adds them to `losses`. What stays
 * unmarked are the roots: one for each cycle that nothing else leads to. */
const char *mdbg_mark_indirect_losses(struct first_numbers first, struct array *losses);

#endif
