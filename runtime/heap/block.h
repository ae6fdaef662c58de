/* Blocks and the spans that hold them.
 *
 *   span:  | slot | slot | slot | ...          a slab, or a single slot for one large block
 *   slot:  | low guard | body | high guard |
 *
 * The records live in other mappings, so an overrun cannot destroy the one that explains it.
 * A freed slot is filled from end to end with one byte. */
#ifndef MDBG_HEAP_BLOCK_H
#define MDBG_HEAP_BLOCK_H

#include "base/compiler.h"

enum {
    GUARD_BYTE = 0xfd,
    NEW_BYTE = 0xcd,
    FREED_BYTE = 0xdd
};
enum {
    BLOCK_ALIGNMENT = 16,
    UNIT_SHIFT = 16,
    UNIT_BYTES = 1 << UNIT_SHIFT
};

enum block_status {
    BLOCK_UNUSED = 0,
    BLOCK_LIVE = 1,
    BLOCK_QUARANTINED = 2,
    BLOCK_RELEASED = 3, /* out of quarantine and not yet reused */
    BLOCK_FREED = 2,    /* the bit that those two share */
    BLOCK_STATE = 3,
    BLOCK_OWN = 1 << 2,      /* rewritten code asked for it */
    BLOCK_REPORTED = 1 << 3, /* its damage has been reported */
    BLOCK_REACHED = 1 << 4,  /* by the leak scan, or excused from it */
    BLOCK_HOLDS_CHUNKS = 1 << 5,
    BLOCK_PLAIN = 1 << 6,      /* live, small and with narrow guards, as the fast paths need */
    BLOCK_SUMMARISED = 1 << 7, /* its slab's summary describes it */
    BLOCK_HELD_TWICE = BLOCK_REACHED, /* in a freed block: see alloc/long_quarantine.h */
    BLOCK_FLAG_BITS = 8
};

enum {
    SITE_BITS = 24
};

struct block {
    uint16_t size;   /* in a slab only */
    uint16_t lead;   /* likewise: from the slot to the body */
    uint32_t status; /* block_status, then the site that freed it */
    uint64_t origin; /* the site that allocated it, then its number */
};

_Static_assert(offsetof(struct block, lead) == 2 && offsetof(struct block, status) == 4 &&
                   sizeof(struct block) == 16,
               "record_new_block and the slab scan treat a record as two words");

static inline unsigned block_state(const struct block *block)
{
    return block->status & BLOCK_STATE;
}

static inline uint32_t block_freed_at(const struct block *block)
{
    return block->status >> BLOCK_FLAG_BITS;
}

static inline uint32_t block_site(const struct block *block)
{
    return block->origin & ((1U << SITE_BITS) - 1);
}

/* Blocks of rewritten code and those of libraries are numbered apart, each from 1. */
static inline uint64_t block_number(const struct block *block)
{
    return block->origin >> SITE_BITS;
}

struct extent {
    struct range whole; /* with the guards */
    struct range body;
};

static inline struct range low_guard_of(struct extent extent)
{
    return (struct range){extent.whole.start, extent.body.start};
}

static inline struct range high_guard_of(struct extent extent)
{
    return (struct range){extent.body.end, extent.whole.end};
}

enum span_kind {
    SPAN_NONE, /* the runtime's memory, but no block's */
    SPAN_SLAB,
    SPAN_SINGLE
};

struct span {
    _Alignas(64) struct range range; /* what a lookup reads shares one cache line */
    struct block *blocks;
    uint64_t slot_reciprocal;
    size_t slot_size;
    size_t used_bytes;   /* of a slab's used slots; 0 in any other span */
    uint32_t used_slots; /* slots beyond these have never been handed out */
    enum span_kind kind;
    bool zeroed;           /* when it was obtained */
    bool fenced;           /* inaccessible around its block */
    bool sealed;           /* freed and wholly inaccessible */
    struct region *region; /* NULL if it is a mapping of its own */
    struct span *next;
    struct span *previous;
    union {
        struct {
            struct arena *arena;
            uint64_t *vacant_bits;
            uint8_t *summary;
            uint32_t vacant_count;
            uint32_t slot_count;
        } slab;
        struct {
            struct block block;
            struct extent extent;
        } single;
    };
};

/* One block, with the span that says where it lies. */
struct slot {
    struct span *span;
    struct block *block;
};

enum {
    RECIPROCAL_SHIFT = 40
};

static inline size_t slot_index_at(const struct span *span, uintptr_t address)
{
    return (address - span->range.start) * span->slot_reciprocal >> RECIPROCAL_SHIFT;
}

static inline struct slot slot_at_index(struct span *span, size_t index)
{
    return (struct slot){span, span->blocks + index};
}

static inline struct extent slab_extent(const struct block *block, uintptr_t start,
                                        size_t slot_size)
{
    uintptr_t body = start + block->lead;
    return (struct extent){{start, start + slot_size}, {body, body + block->size}};
}

static inline struct extent extent_of(struct slot slot)
{
    const struct span *span = slot.span;
    if (span->kind == SPAN_SINGLE)
        return span->single.extent;
    size_t offset = (size_t)(slot.block - span->blocks) * span->slot_size;
    return slab_extent(slot.block, span->range.start + offset, span->slot_size);
}

static inline size_t size_of(struct slot slot)
{
    struct range body = extent_of(slot).body;
    return body.end - body.start;
}

#endif
