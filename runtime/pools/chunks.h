/* What each pool request checks and changes. Callers hold the pool lock. */
#ifndef MDBG_POOLS_CHUNKS_H
#define MDBG_POOLS_CHUNKS_H

#include "pools/noaccess.h"

struct pool_request {
    const char *name;
    uint32_t site;
    struct finding_list found;
};

/* Adds a finding and returns NULL if there is no such pool. */
struct pool *mdbg_pool_named(struct pool_request *request, uintptr_t anchor);

void mdbg_pool_create(struct pool_request *request, uintptr_t anchor, size_t red_zone,
                      bool frees_nested);
void mdbg_pool_destroy(struct pool_request *request, struct pool *pool);
void mdbg_pool_rename(struct pool_request *request, struct pool *pool, uintptr_t anchor);
void mdbg_pool_trim(struct pool_request *request, struct pool *pool, struct range kept);

/* Likewise adds a finding and returns NULL if the pool has no live chunk at the address. */
struct chunk *mdbg_chunk_named(struct pool_request *request, const struct pool *pool,
                               uintptr_t address);

void mdbg_chunk_allocate(struct pool_request *request, struct pool *pool, struct range body,
                         size_t red_zone);
void mdbg_chunk_free(struct pool_request *request, struct chunk *chunk);
void mdbg_chunk_change(struct pool_request *request, struct chunk *chunk, struct range body);
bool mdbg_chunk_has_size(struct pool_request *request, const struct chunk *chunk, size_t size);

void mdbg_memory_close(struct pool_request *request, struct range range);
void mdbg_memory_open(struct pool_request *request, struct range range);

/* The memory is about to be freed or unmapped. Its chunks stay known, for the requests to come. */
void mdbg_memory_leaves(struct pool_request *request, struct range range);

/* While pauses outnumber resumptions, nothing is watched. */
void mdbg_pools_pause(struct pool_request *request, bool pausing);

/* Checks every watched byte. */
void mdbg_pools_validate(struct pool_request *request);

#endif
