/* Freeing blocks. None of this changes errno. */
#ifndef MDBG_ALLOC_RELEASE_H
#define MDBG_ALLOC_RELEASE_H

#include "alloc/fast_paths.h"

void mdbg_release(struct call call, void *pointer);

/* The same for a call that has begun, and a pointer that is neither NULL nor the host's. */
void mdbg_release_begun(const struct call *call, uintptr_t address);

/* Finds the live block at an address and checks its guards. Reports whatever is wrong, and returns
 * false if there is no such block. */
bool mdbg_vet_block(const struct call *call, uintptr_t address, struct slot *slot);

/* Empties this thread's quarantines and caches, and unmaps what that leaves vacant. */
void mdbg_release_spare_memory(const struct call *call);

ALWAYS_INLINE void release(struct call call, void *pointer)
{
    if (LIKELY(release_fast(&call, likely_span_at((uintptr_t)pointer), (uintptr_t)pointer)))
        return;
    if (pointer || slow_reasons() != 0)
        mdbg_release(SPELLED_OUT(call), pointer);
}

#endif
