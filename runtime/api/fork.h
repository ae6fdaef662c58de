/* Forking while other threads allocate. */
#ifndef MDBG_API_FORK_H
#define MDBG_API_FORK_H

#include "base/compiler.h"

void mdbg_prepare_for_forks(void);

/* Blocks with lower numbers are the parent process's concern. */
uint64_t mdbg_first_block_of_process(void);

#endif
