/* The bytes of a pool's memory that the program must not touch: red zones, freed chunks, and ranges
 * that it has closed itself.
 *
 * Allocators keep data in all three, so their contents are remembered and not overwritten. The one
 * exception is a red zone that is all zeros, in which a stray terminator would not show: it holds
 * guard bytes until it is opened. Callers hold the pool lock. */
#ifndef MDBG_POOLS_NOACCESS_H
#define MDBG_POOLS_NOACCESS_H

#include "check/finding.h"
#include "heap/records.h"
#include "pools/backing.h"
#include "pools/records.h"

/* What one request has found. */
struct finding_list {
    struct array findings;
    bool incomplete; /* memory ran out, so something went unchecked */
};

/* Returns a place for one more finding, which is a dummy if memory has run out. */
struct finding *mdbg_finding_list_add(struct finding_list *found);

struct block_info mdbg_chunk_info(const struct chunk *chunk);

/* Watches the parts of a range that are not watched yet. `origin` is NULL for a red zone. */
void mdbg_close_range(struct range range, struct backing backing, struct chunk *origin,
                      struct finding_list *found);

/* Checks the watched bytes in a range. Each damaged range is found once. */
void mdbg_check_noaccess(struct range range, struct finding_list *found);

/* Stops watching a range, without checking it. */
void mdbg_open_range(struct range range);

/* Checks, and stops watching, a pool's oldest freed chunks until they cost no more than this. */
void mdbg_age_noaccess(struct pool *pool, size_t most_cost, struct finding_list *found);

/* The first watched address in a range, or its end. */
uintptr_t mdbg_first_noaccess(struct range range);

/* The freed chunk that started at an address, while it is watched. */
const struct chunk *mdbg_freed_chunk_at(uintptr_t address);

/* Explains an access that meets watched bytes; false if it meets none. If it is a write, those
 * bytes are not checked again. */
bool mdbg_diagnose_closed_access(struct access access, struct finding *finding);

#endif
