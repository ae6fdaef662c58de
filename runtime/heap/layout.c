#include "heap/layout.h"

#include "heap/spans.h"

struct layout mdbg_layout;

void mdbg_layout_set(size_t low_guard, size_t high_guard, size_t quarantine_bytes,
                     bool fills_new_blocks)
{
    bool is_default = max_size(low_guard, high_guard) <= VECTOR_BYTES && fills_new_blocks;
    mdbg_layout.guard_pattern = vector_of(GUARD_BYTE);
    mdbg_layout.low_guard = round_up(max_size(low_guard, VECTOR_BYTES), BLOCK_ALIGNMENT);
    mdbg_layout.high_guard = max_size(high_guard, VECTOR_BYTES);
    mdbg_layout.largest_fast = is_default ? LONGEST_SHORT_RUN - (2 * VECTOR_BYTES) : 0;
    mdbg_layout.quarantine_bytes = quarantine_bytes;
    mdbg_layout.quarantine_limit =
        quarantine_bytes + min_size(quarantine_bytes / 32, (size_t)8 * KIB);
    mdbg_layout.fills_new_blocks = fills_new_blocks;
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
    mdbg_layout.freed_pattern = vector_of(mdbg_layout.keeps_freed_byte ? FREED_BYTE : freed_byte);
    mdbg_each_span(refill_freed_blocks, NULL);
}
