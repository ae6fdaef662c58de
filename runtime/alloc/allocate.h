/* Making blocks. Failure gives NULL and sets errno; success leaves errno alone. */
#ifndef MDBG_ALLOC_ALLOCATE_H
#define MDBG_ALLOC_ALLOCATE_H

#include "alloc/fast_paths.h"
#include "call/mode.h"

/* Of the request, the caller fills in the size, the alignment (0 or a power of two) and `zeroed`.
 */
void *mdbg_allocate(struct call call, struct request request);

/* The same for a call that has begun and that fault injection has let through. */
void *mdbg_allocate_begun(const struct call *call, struct request request);

/* Makes a live block look as if this call had allocated it. */
void mdbg_adopt(const struct call *call, struct slot slot);

/* Counts an allocation that is about to be made, and says whether it must fail instead. */
static inline bool must_fail(const struct call *call, size_t size)
{
    return ANY_MODE(fails_allocation, call, size);
}

/* Tells the modes of a new block. */
void mdbg_announce_block(const struct call *call, uintptr_t body, size_t size);

/* Sets errno and tells the modes. Returns NULL. */
void *mdbg_allocation_failed(const struct call *call, size_t size);

ALWAYS_INLINE void *allocate(struct call call, size_t size, bool zeroed)
{
    void *block = allocate_fast(&call, size, zeroed);
    return LIKELY(block)
               ? block
               : mdbg_allocate(SPELLED_OUT(call), (struct request){.size = size, .zeroed = zeroed});
}

/* A product that overflows becomes a size that no allocation can have. */
static inline size_t array_size(size_t count, size_t size)
{
    size_t bytes;
    return __builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes;
}

/* Each of these treats a bad alignment as this system's libc does. */
void *mdbg_memalign(struct call call, size_t alignment, size_t size);
void *mdbg_pvalloc(struct call call, size_t size);
void *mdbg_aligned_alloc(struct call call, size_t alignment, size_t size);
int mdbg_posix_memalign(struct call call, void **result, size_t alignment, size_t size);

#endif
