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

/* Has the processor fetch what the next use of a slot will touch. Any value is safe. */
ALWAYS_INLINE void spare_fetch(struct spare_slot slot)
{
    __builtin_prefetch(slot.block, 1);
    __builtin_prefetch(pointer_to(spare_start(slot)), 1);
    __builtin_prefetch(pointer_to(spare_start(slot) + 64), 1);
}

/* The queue creeps along its buffer, and slides back when it reaches the end. */
struct quarantine {
    struct spare_slot *oldest;
    struct spare_slot *end;
    struct spare_slot *buffer_end;
    size_t bytes;
    struct spare_slot *buffer;
};

/* This many places past the end of the queue may be read, and hold anything. */
enum {
    QUARANTINE_LOOKAHEAD = 12
};

bool mdbg_quarantine_make_room(struct quarantine *quarantine);

static inline size_t quarantine_count(const struct quarantine *quarantine)
{
    return (size_t)(quarantine->end - quarantine->oldest);
}

ALWAYS_INLINE bool quarantine_has_room(const struct quarantine *quarantine)
{
    return quarantine->end != quarantine->buffer_end;
}

ALWAYS_INLINE void quarantine_append(struct quarantine *quarantine, struct spare_slot slot,
                                     size_t bytes)
{
    quarantine->bytes += bytes;
    *quarantine->end++ = slot;
}

static inline bool quarantine_add(struct quarantine *quarantine, struct spare_slot slot,
                                  size_t bytes)
{
    if (!quarantine_has_room(quarantine) && !mdbg_quarantine_make_room(quarantine))
        return false;
    quarantine_append(quarantine, slot, bytes);
    return true;
}

static inline void quarantine_drop_oldest(struct quarantine *quarantine, size_t bytes)
{
    quarantine->oldest++;
    quarantine->bytes -= bytes;
}

#endif
