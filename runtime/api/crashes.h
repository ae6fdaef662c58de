/* Explaining fatal signals. A signal that the program handles itself is left to it. */
#ifndef MDBG_API_CRASHES_H
#define MDBG_API_CRASHES_H

#include "base/compiler.h"

void mdbg_crashes_configure(void);
bool mdbg_catch_watchpoints(void);

/* After an injected failure: records a use of NULL even if a test framework catches the signal. */
void mdbg_expect_null_access(void);

/* Likewise after a block has been fenced. The program's handler still runs, after the report. */
void mdbg_expect_fence_faults(void);

#endif
