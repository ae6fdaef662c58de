/* Address space for blocks. Spans are cut from regions, which are mapped one at a time so that
 * `ulimit -v` works; a very large span is a mapping of its own. Callers hold an arena's lock. */
#ifndef MDBG_HEAP_SPANS_H
#define MDBG_HEAP_SPANS_H

#include "heap/block.h"

enum {
    REGION_UNITS = 64,
    REGION_BYTES = REGION_UNITS * UNIT_BYTES
};
enum {
    LARGEST_CUT_SPAN = MIB + UNIT_BYTES
};
enum {
    SMALLEST_SLOT = 3 * BLOCK_ALIGNMENT,
    MOST_SLOTS = UNIT_BYTES / SMALLEST_SLOT
};

/* A slab's records. Only the pages that it uses become resident. */
struct slab_records {
    _Alignas(4096) uint64_t vacant_bits[(MOST_SLOTS + 127) / 128 * 2];
    struct block blocks[MOST_SLOTS];
    uint8_t summary[MOST_SLOTS]; /* see summary.h */
};

/* A validated call. Blocks of rewritten code from the watermark on are newer. */
struct moment {
    uint64_t watermark;
    uint32_t site;
};

enum {
    MOST_REGION_PAGES = REGION_BYTES / (4 * KIB)
};

struct region {
    struct span spans[REGION_UNITS];
    struct range range;
    uint64_t vacant_units;
    uint64_t dirty_units; /* vacant but resident */
    struct region *next;
    struct region *next_with_room;
    struct slab_records *records; /* for each unit */
    bool listed_with_room;
    bool has_huge_pages;
    /* The rest is the validator's: see check/written_pages.c. */
    bool is_hot;
    unsigned tracked_in;
    struct region *next_hot;
    uint64_t hot_pages[MOST_REGION_PAGES / 64];
    struct moment last_read[MOST_REGION_PAGES]; /* and found intact */
};

/* Returns a span of at least this many bytes, with no slots yet, or NULL. A dense one is
 * expected to have all its pages used, and may get huge ones. */
struct span *mdbg_span_obtain(size_t bytes, bool dense);
void mdbg_span_release(struct span *span);

/* False if this many bytes could not be mapped even with the whole heap gone. It needs no lock. */
bool mdbg_trimming_could_make_room(size_t bytes);

/* Unmaps the regions that hold nothing. The caller holds all the heap's locks. */
void mdbg_spans_trim(void);

/* So does the caller of these. */
struct region *mdbg_first_region(void);
size_t mdbg_region_changes(void); /* how often one has been mapped or unmapped */
void mdbg_region_keep_pages_small(struct region *region);
struct span *mdbg_first_mapped_span(void);
void mdbg_each_span(void (*visit)(struct span *span, void *context), void *context);
void mdbg_each_live_block(void (*visit)(struct slot slot, void *context), void *context);

static inline void span_list_push(struct span **list, struct span *span)
{
    span->previous = NULL;
    span->next = *list;
    if (*list)
        (*list)->previous = span;
    *list = span;
}

static inline void span_list_remove(struct span **list, struct span *span)
{
    *(span->previous ? &span->previous->next : list) = span->next;
    if (span->next)
        span->next->previous = span->previous;
}

#endif
