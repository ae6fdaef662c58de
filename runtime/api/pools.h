/* What the rest of the runtime asks of pools, once mdbg_pools_in_use is set. Callers hold no lock.
 */
#ifndef MDBG_API_POOLS_H
#define MDBG_API_POOLS_H

#include "api/call.h"
#include "check/finding.h"
#include "heap/pools.h"

/* Checks every pool and raises what it finds, as mdbg_validate_now does. */
size_t mdbg_validate_pools(const struct call *call);

/* A block that holds chunks is about to be freed or moved. */
void mdbg_pools_lose_memory(const struct call *call, struct range range);

/* Narrows the room at an address to what comes before the first closed byte. */
size_t mdbg_room_in_pools(uintptr_t address, size_t room);

/* Explains an access by the pools' records if it can, and else by the heap's. */
void mdbg_explain_access(struct access access, struct finding *finding);

#endif
