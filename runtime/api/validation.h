/* When the whole heap is checked. */
#ifndef MDBG_API_VALIDATION_H
#define MDBG_API_VALIDATION_H

#include "api/call.h"

void mdbg_validate_if_due(const struct call *call, bool allocates);

/* Checks everything and raises what it finds; the call is NULL at exit. Returns how many blocks
 * were newly found damaged. */
size_t mdbg_validate_now(const struct call *call, int engine);

#endif
