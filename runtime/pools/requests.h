/* The way into pools, for the program and for the rest of the runtime. Callers hold no lock. */
#ifndef MDBG_POOLS_REQUESTS_H
#define MDBG_POOLS_REQUESTS_H

#include "call/call.h"
#include "check/finding.h"
#include "pools/chunks.h"

enum request_kind {
    ALLOCATOR_CALL,
    ANNOTATION
};

/* Takes the pool lock. If it returns true, the second must follow, which raises what was found. */
bool mdbg_pool_request_begin(struct pool_request *request, struct call *call,
                             enum request_kind kind);
size_t mdbg_pool_request_finish(struct pool_request *request, const struct call *call);

/* Checks every pool and raises what it finds, as mdbg_validate_now does. */
size_t mdbg_validate_pools(const struct call *call);

/* A block that holds chunks is about to be freed or moved. */
void mdbg_pools_lose_memory(const struct call *call, struct range range);

/* Narrows the room at an address to what comes before the first closed byte. */
size_t mdbg_room_in_pools(uintptr_t address, size_t room);

/* Explains an access by the pools' records if it can, and else by the heap's. */
void mdbg_explain_access(struct access access, struct finding *finding);

#endif
