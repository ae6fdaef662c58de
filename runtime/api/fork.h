/* Forking while other threads allocate. */
#ifndef MDBG_API_FORK_H
#define MDBG_API_FORK_H

#include "check/leaks.h"

void mdbg_prepare_for_forks(void);

/* Blocks with lower numbers are the parent process's concern. */
struct first_numbers mdbg_first_numbers_of_process(void);

#endif
