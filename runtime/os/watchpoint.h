/* One hardware watchpoint, for every thread of the process. */
#ifndef MDBG_OS_WATCHPOINT_H
#define MDBG_OS_WATCHPOINT_H

#include "base/compiler.h"

bool mdbg_has_watchpoints(void);

/* Makes a write to this byte raise SIGTRAP. False where the machine or the kernel refuses. */
bool mdbg_watchpoint_set(uintptr_t address);
void mdbg_watchpoint_clear(void);

#endif
