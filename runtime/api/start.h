/* Starting the runtime. That may be needed before libc has started, and so before any constructor.
 */
#ifndef MDBG_API_START_H
#define MDBG_API_START_H

#include "base/compiler.h"

/* Does as much as can be done yet. DETOUR_START stays on until nothing is left. */
void mdbg_start(void);

/* For when calls are passed through, and the user has asked for checks. Says it once. */
void mdbg_say_why_nothing_is_checked(void);

#endif
