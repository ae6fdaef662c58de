#include "heap/layout.h"

#include "heap/size_class.h"
#include "heap/spans.h"

struct layout mdbg_layout;

void mdbg_layout_set_guards(size_t low, size_t high)
{
    mdbg_layout.guard_pattern = vector_of(GUARD_BYTE);
    mdbg_layout.low_guard = round_up(max_size(low, VECTOR_BYTES), BLOCK_ALIGNMENT);
    mdbg_layout.high_guard = max_size(high, VECTOR_BYTES);
    mdbg_layout.largest_in_slab = LARGEST_SLOT - mdbg_layout.low_guard - mdbg_layout.high_guard;
}

static void refill_freed_blocks(struct span *span, void *unused)
{
    (void)unused;
    for (size_t i = 0; i < span->used_slots && !span->sealed; i++) {
        if (block_state(&span->blocks[i]) == BLOCK_QUARANTINED)
            fill_range(extent_of(slot_at_index(span, i)).whole, byte_of(mdbg_layout.freed_pattern));
    }
}

void mdbg_layout_set_fills(unsigned char new_byte, unsigned char freed_byte)
{
    mdbg_layout.new_pattern = vector_of(new_byte);
    mdbg_layout.freed_pattern = vector_of(freed_byte);
    mdbg_each_span(refill_freed_blocks, NULL);
}
