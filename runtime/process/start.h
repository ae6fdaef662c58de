/* Starting the runtime. That may be needed before libc has started, and so before any constructor.
 */
#ifndef MDBG_PROCESS_START_H
#define MDBG_PROCESS_START_H

#include "base/compiler.h"

/* Does as much as can be done yet. SLOW_START stays on until nothing is left. */
void mdbg_start(void);

#endif
