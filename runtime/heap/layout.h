/* How new blocks are laid out and filled. Each block records its own layout, so these may change
 * at any time, under all the heap's locks. */
#ifndef MDBG_HEAP_LAYOUT_H
#define MDBG_HEAP_LAYOUT_H

#include "heap/block.h"
#include "os/bytes.h"

struct layout {
    vector guard_pattern;
    vector new_pattern;
    vector freed_pattern;
    size_t low_guard; /* a multiple of the block alignment */
    size_t high_guard;
    size_t largest_fast; /* the largest size that the fast path may take; 0 if it may take none */
    size_t quarantine_bytes;
    size_t quarantine_limit; /* a little more, at which a batch is let out */
    bool fills_whole_blocks; /* however large */
    size_t large_fill; /* if not 0, a large block gets more filled: this much while there are few */
    bool fills_new_blocks;
    bool keeps_freed_byte; /* whatever is asked for */
};

extern HIDDEN struct layout mdbg_layout;

void mdbg_layout_set(size_t low_guard, size_t high_guard, size_t quarantine_bytes,
                     bool fills_new_blocks);

/* Also refills the blocks in quarantine. */
void mdbg_layout_set_fills(unsigned char new_byte, unsigned char freed_byte);

static inline unsigned char byte_of(vector pattern)
{
    return (unsigned char)pattern[0];
}

/* The usual case in a slab: one vector covers the low guard, and two the high one. */
static inline bool has_narrow_guards(struct extent extent)
{
    return length_of(low_guard_of(extent)) == VECTOR_BYTES &&
           length_of(high_guard_of(extent)) <= (size_t)2 * VECTOR_BYTES;
}

ALWAYS_INLINE void fill_narrow_guards(struct extent extent)
{
    vector pattern = mdbg_layout.guard_pattern;
    vector_store(extent.whole.start, pattern);
    fill_at_ends(high_guard_of(extent), pattern);
}

/* What a caller asks of the heap. */
struct request {
    size_t size;
    size_t alignment;
    size_t headroom; /* room to grow in place */
    uint32_t site;
    uint8_t fence;           /* FENCE_OFF, FENCE_AFTER or FENCE_BEFORE */
    uint8_t fence_alignment; /* under FENCE_AFTER, if no other was asked for */
    bool own;
    bool zeroed;
};

#endif
