#include "leaks/groups.h"

#include "check/guards.h"
#include "heap/arena.h"
#include "heap/page_map.h"
#include "heap/spans.h"
#include "pools/noaccess.h"

struct grouping {
    struct first_numbers first;
    struct array *findings;
    bool all;
    bool complete;
    bool any_lost;
};

static void add_to_group(struct grouping *grouping, struct block_info block)
{
    struct site *site = mdbg_site(block.allocated_at);
    struct array *findings = grouping->findings;
    if (site->group == 0) {
        struct finding *added = mdbg_array_push(findings, sizeof *added);
        grouping->complete &= added != NULL;
        if (!added)
            return;
        *added = (struct finding){.fault = FAULT_LEAK, .at_exit = true, .block = block};
        site->group = (uint32_t)findings->count;
    }
    struct finding *group = (struct finding *)findings->items + site->group - 1;
    group->leaked_blocks++;
    group->leaked_bytes += block.size;
    if (block.number < group->block.number)
        group->block = block;
}

static bool is_in_series(const struct block *block, struct first_numbers first)
{
    return block_number(block) >= first.of[block->status & BLOCK_OWN ? SERIES_OWN : SERIES_LIBRARY];
}

bool mdbg_counts_if_lost(struct slot slot, struct first_numbers first)
{
    return is_in_series(slot.block, first) && size_of(slot) > 0;
}

struct first_numbers mdbg_next_numbers(void)
{
    return (struct first_numbers){{[SERIES_LIBRARY] = mdbg_heap_watermark(false),
                                   [SERIES_OWN] = mdbg_heap_watermark(true),
                                   [SERIES_CHUNK] = mdbg_chunk_watermark()}};
}

static void mark_block_if_new(struct slot slot, void *first)
{
    if (is_in_series(slot.block, *(const struct first_numbers *)first))
        slot.block->status |= BLOCK_REACHED;
}

static bool mark_chunk_if_new(struct interval *body, void *first)
{
    struct chunk *chunk = (struct chunk *)body;
    chunk->reached |= chunk->number >= ((const struct first_numbers *)first)->of[SERIES_CHUNK];
    return false;
}

void mdbg_mark_new_blocks(struct first_numbers first)
{
    mdbg_each_live_block(mark_block_if_new, &first);
    mdbg_chunk_find(ALL_ADDRESSES, mark_chunk_if_new, &first);
}

static void group_block(struct slot slot, void *context)
{
    struct grouping *grouping = context;
    if (!(slot.block->status & BLOCK_REACHED) && is_in_series(slot.block, grouping->first) &&
        (grouping->all || size_of(slot) > 0))
        add_to_group(grouping, mdbg_block_info(slot));
}

static bool takes_chunk(struct interval *body, void *context)
{
    const struct grouping *grouping = context;
    const struct chunk *chunk = (const struct chunk *)body;
    struct range bounds;
    if (chunk->gone || chunk->reached || (!grouping->all && length_of(body->range) == 0) ||
        chunk->number < grouping->first.of[SERIES_CHUNK] ||
        mdbg_site(chunk->allocated_at)->leaks_excused)
        return false;
    uint8_t backing = mdbg_backing_under(body->range, &bounds).kind;
    return backing == BACKING_HEAP || backing == BACKING_OTHER;
}

static bool group_chunk(struct interval *body, void *context)
{
    struct grouping *grouping = context;
    struct slot holder;
    if (!takes_chunk(body, grouping))
        return false;
    add_to_group(grouping, mdbg_chunk_info((const struct chunk *)body));
    /* Its bytes are not counted twice. */
    if (!grouping->all && slot_at(body->range.start, &holder))
        holder.block->status |= BLOCK_REACHED;
    return false;
}

static bool find_chunk(struct grouping *grouping, interval_test *accepts)
{
    if (grouping->first.of[SERIES_CHUNK] == NO_NUMBER)
        return false;
    mdbg_backing_recheck(true);
    return mdbg_chunk_find(ALL_ADDRESSES, accepts, grouping) != NULL;
}

static void note_if_lost(struct slot slot, void *context)
{
    struct grouping *grouping = context;
    grouping->any_lost |=
        !(slot.block->status & BLOCK_REACHED) && mdbg_counts_if_lost(slot, grouping->first);
}

bool mdbg_any_is_lost(struct first_numbers first)
{
    struct grouping grouping = {.first = first};
    mdbg_each_live_block(note_if_lost, &grouping);
    return grouping.any_lost || find_chunk(&grouping, takes_chunk);
}

bool mdbg_group_live_blocks(struct first_numbers first, bool all, struct array *findings)
{
    struct grouping grouping = {first, findings, all, .complete = true};
    findings->count = 0;
    find_chunk(&grouping, group_chunk);
    mdbg_each_live_block(group_block, &grouping);
    struct finding *groups = (struct finding *)findings->items;
    for (size_t i = 0; i < findings->count; i++)
        mdbg_site(groups[i].block.allocated_at)->group = 0;
    return grouping.complete;
}
