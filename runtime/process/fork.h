/* Forking while other threads allocate. */
#ifndef MDBG_PROCESS_FORK_H
#define MDBG_PROCESS_FORK_H

#include "leaks/search.h"

void mdbg_prepare_for_forks(void);

/* Blocks with lower numbers are the parent process's concern. */
struct first_numbers mdbg_first_numbers_of_process(void);

/* False in a child that was made without the fork handlers. */
bool mdbg_is_known_process(void);

/* Whether such a child shares its parent's memory. */
bool mdbg_is_vfork_child(void);

/* Whether this is a forked child that has allocated nothing. */
bool mdbg_has_only_inherited_blocks(void);

#endif
