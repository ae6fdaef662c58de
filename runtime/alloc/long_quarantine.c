#include "alloc/long_quarantine.h"

#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/slabs.h"
#include "heap/spans.h"
#include "heap/usage.h"
#include "os/memory.h"

struct held_block {
    struct spare_slot slot;
    uint32_t cost;
    uint16_t usage;
};

/* A span is sealed, so it costs page tables and address space but no memory. Its pages must be
 * faulted in again afterwards, which only a call's first few blocks are worth. */
enum {
    LEAST_SPAN_COST = 2 * KIB,
    SPAN_BYTES_PER_COST = 16 * KIB,
    ADDRESS_SPACE_SHARE = 64,
    MOST_USES_TO_SEAL = 16
};

enum {
    RANK_OF_BUSY = 31
};

static size_t cost_of_span(const struct span *span, size_t budget)
{
    size_t bytes_per_cost = mdbg_address_space_limit() / ADDRESS_SPACE_SHARE / budget;
    bytes_per_cost = max_size(1, min_size(bytes_per_cost, SPAN_BYTES_PER_COST));
    return LEAST_SPAN_COST + (length_of(span->range) / bytes_per_cost);
}

void mdbg_hold_long(struct arena *arena, struct slot slot, uint16_t usage)
{
    struct long_quarantine *held = &arena->held_long;
    const struct span *span = slot.span;
    const size_t budget = long_quarantine_budget();
    const unsigned uses = mdbg_uses_of(usage);
    const bool single = span->kind == SPAN_SINGLE;
    held->has_busy_call |= uses == USES_WHEN_BUSY;
    if (uses == USES_WHEN_BUSY || budget == 0 ||
        (single && !span->sealed && uses > MOST_USES_TO_SEAL))
        return;
    size_t cost = single ? cost_of_span(span, budget) : span->slot_size + sizeof(struct held_block);
    struct held_block *added =
        cost <= budget / 2 ? mdbg_array_push(&held->blocks, sizeof *added) : NULL;
    if (!added)
        return;
    *added = (struct held_block){
        spare_slot(slot.block, extent_of(slot).whole.start, single ? 0 : span->slot_size),
        (uint32_t)cost, usage};
    held->cost += cost;
    slot.block->status |= BLOCK_HELD_TWICE;
}

void mdbg_hand_over_span(struct arena *arena, struct span *span)
{
    struct long_quarantine *held = &arena->held_long;
    span->blocks->status &= ~(uint32_t)BLOCK_HELD_TWICE;
    span->sealed = span->sealed || mdbg_seal(span->range);
    if (span->sealed)
        return;
    /* Unsealed, it would take far more memory than it was charged for. */
    struct held_block *block = (struct held_block *)held->blocks.items;
    struct held_block *last = block + --held->blocks.count;
    while (block->slot.block != span->blocks)
        block++;
    held->cost -= block->cost;
    memmove(block, block + 1, (size_t)(last - block) * sizeof *block);
    mdbg_span_release(span);
}

/* The logarithm of about how much the block's call has put in. */
static unsigned rank_of(const struct held_block *block)
{
    unsigned uses = mdbg_uses_of(block->usage);
    return uses == USES_WHEN_BUSY ? RANK_OF_BUSY : 31 - (unsigned)__builtin_clz(uses * block->cost);
}

/* Everything above a rank goes, and of that rank the oldest blocks, up to some cost. */
struct cut {
    unsigned rank;
    size_t cost;
};

static struct cut choose_cut(const struct long_quarantine *held, size_t budget)
{
    const struct held_block *blocks = (const struct held_block *)held->blocks.items;
    const size_t target = held->cost > budget ? budget - (budget / 8) : budget;
    uint32_t costs[RANK_OF_BUSY + 1] = {0};
    size_t kept = 0;
    for (size_t i = 0; i < held->blocks.count; i++)
        costs[rank_of(&blocks[i])] += blocks[i].cost;
    for (unsigned rank = 0; rank < RANK_OF_BUSY; rank++) {
        kept += costs[rank];
        if (kept > target)
            return (struct cut){rank, kept - target};
    }
    return (struct cut){RANK_OF_BUSY - 1, 0};
}

/* False if it has damage to report first. */
static bool let_go(struct arena *arena, struct spare_slot spare)
{
    struct slot slot = {span_at(spare_start(spare)), spare.block};
    if (slot.block->status & BLOCK_HELD_TWICE)
        slot.block->status &= ~(uint32_t)BLOCK_HELD_TWICE;
    else if (!(slot.block->status & BLOCK_REPORTED) && !mdbg_block_intact(slot))
        return false;
    else if (spare_size(spare) == 0)
        mdbg_span_release(slot.span);
    else
        slab_recycle(arena, spare);
    return true;
}

uintptr_t mdbg_thin_long_quarantine(struct arena *arena, size_t budget)
{
    struct long_quarantine *held = &arena->held_long;
    struct held_block *blocks = (struct held_block *)held->blocks.items;
    struct cut cut = choose_cut(held, budget);
    uintptr_t damaged = 0;
    size_t kept = 0;
    for (size_t i = 0; i < held->blocks.count; i++) {
        const struct held_block block = blocks[i];
        unsigned rank = rank_of(&block);
        bool goes = rank > cut.rank || (rank == cut.rank && cut.cost > 0);
        if (goes && rank == cut.rank)
            cut.cost -= min_size(cut.cost, block.cost);
        if (goes && let_go(arena, block.slot)) {
            held->cost -= block.cost;
            continue;
        }
        if (goes && damaged == 0)
            damaged = spare_start(block.slot);
        blocks[kept++] = block;
    }
    held->blocks.count = kept;
    held->has_busy_call = damaged != 0;
    return damaged;
}
