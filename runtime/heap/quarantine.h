/* A first-in, first-out queue of freed slots. */
#ifndef MDBG_HEAP_QUARANTINE_H
#define MDBG_HEAP_QUARANTINE_H

#include "heap/block.h"

/* A slot in a queue or a cache, with enough to use it without reading its span. */
struct spare_slot {
    struct block *block;
    uint64_t start_and_size; /* the size is 0 for a span that holds one block */
};

static inline struct spare_slot spare_slot(struct block *block, uintptr_t start, size_t size)
{
    return (struct spare_slot){block, (uint64_t)start << 16 | size};
}

static inline uintptr_t spare_start(struct spare_slot slot)
{
    return slot.start_and_size >> 16;
}

static inline size_t spare_size(struct spare_slot slot)
{
    return (uint16_t)slot.start_and_size;
}

static inline struct range spare_range(struct spare_slot slot)
{
    return (struct range){spare_start(slot), spare_start(slot) + spare_size(slot)};
}

struct quarantine {
    struct spare_slot *ring;
    size_t capacity; /* a power of two */
    size_t oldest;
    size_t end;
    size_t bytes;
};

bool mdbg_quarantine_grow(struct quarantine *quarantine);

static inline size_t quarantine_count(const struct quarantine *quarantine)
{
    return quarantine->end - quarantine->oldest;
}

ALWAYS_INLINE bool quarantine_is_full(const struct quarantine *quarantine)
{
    return quarantine_count(quarantine) == quarantine->capacity;
}

ALWAYS_INLINE void quarantine_append(struct quarantine *quarantine, struct spare_slot slot,
                                     size_t bytes)
{
    quarantine->bytes += bytes;
    quarantine->ring[quarantine->end++ & (quarantine->capacity - 1)] = slot;
}

static inline bool quarantine_add(struct quarantine *quarantine, struct spare_slot slot,
                                  size_t bytes)
{
    if (quarantine_is_full(quarantine) && !mdbg_quarantine_grow(quarantine))
        return false;
    quarantine_append(quarantine, slot, bytes);
    return true;
}

/* The slot that is this many places behind the oldest. */
static inline struct spare_slot quarantine_peek(const struct quarantine *quarantine, size_t behind)
{
    return quarantine->ring[(quarantine->oldest + behind) & (quarantine->capacity - 1)];
}

static inline void quarantine_drop_oldest(struct quarantine *quarantine, size_t bytes)
{
    quarantine->oldest++;
    quarantine->bytes -= bytes;
}

#endif
