/* Checking every block and every pool, on a call or at exit. */
#ifndef MDBG_PROCESS_HEAP_CHECK_H
#define MDBG_PROCESS_HEAP_CHECK_H

#include "call/call.h"

/* Raises what it finds; the call is NULL at exit. Returns how many blocks were newly found damaged.
 */
size_t mdbg_validate_now(const struct call *call, int engine);

#endif
