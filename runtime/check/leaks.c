#include "check/leaks.h"

#include "base/sort.h"
#include "check/closed.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "heap/spans.h"
#include "os/memory.h"
#include "os/roots.h"
#include "os/threads.h"

/* An explicit list, since a long linked list would overflow the stack. */
static struct array unread; /* of struct range */
static bool out_of_memory;
static bool thorough;

static void read_later(struct range body)
{
    struct range *added = mdbg_array_push(&unread, sizeof body);
    if (added)
        *added = body;
    out_of_memory |= !added;
}

static void mark_slot(struct slot slot)
{
    if ((slot.block->status & (BLOCK_STATE | BLOCK_REACHED)) != BLOCK_LIVE)
        return;
    slot.block->status |= BLOCK_REACHED;
    read_later(extent_of(slot).body);
}

static bool mark_chunk(struct interval *body, void *unused)
{
    struct chunk *chunk = (struct chunk *)body;
    (void)unused;
    /* Its bytes are read as part of the block or mapping that holds it. */
    chunk->reached = true;
    return false;
}

/* A pointer into a guard counts: programs keep pointers just past and just before their arrays. */
static void mark_pointer(uintptr_t value)
{
    struct slot slot;
    if (slot_at(value, &slot) && value > extent_of(slot).whole.start - slot.span->fenced &&
        value <= extent_of(slot).whole.end)
        mark_slot(slot);
    if (UNLIKELY(mdbg_pools_in_use))
        mdbg_chunk_find(range_from(value, 1), mark_chunk, NULL);
}

/* Packed structures hold pointers at any offset, and interpreters put tags in their top bits. Such
 * a value counts only if it is next to a block's start, so that chance matches stay rare. */
static void mark_disguised(struct range range)
{
    const uintptr_t address_bits = ((uintptr_t)1 << 48) - 1;
    struct slot slot;
    for (uintptr_t at = range.start; at + sizeof at <= range.end; at++) {
        uintptr_t value;
        memcpy(&value, pointer_to(at), sizeof value);
        if (at % sizeof at == 0)
            value = round_down(value & address_bits, BLOCK_ALIGNMENT);
        if (live_block_at(value, &slot))
            mark_slot(slot);
    }
}

static void mark_words(struct range range)
{
    if (thorough)
        mark_disguised(range);
    for (uintptr_t at = round_up(range.start, sizeof at); at + sizeof at <= range.end;
         at += sizeof at)
        mark_pointer(*(const uintptr_t *)pointer_to(at));
}

static void mark_from_unread_blocks(void)
{
    while (unread.count > 0) {
        struct range body = ((const struct range *)unread.items)[--unread.count];
        /* The program may have protected whole pages of it. */
        if (body.end - body.start >= mdbg_page_size())
            mdbg_each_used_part(body, mark_words);
        else
            mark_words(body);
    }
}

/* The kernel may have merged the runtime's mappings with the program's. */
static void mark_from_mapping(struct range mapping)
{
    uintptr_t start = mapping.start;
    for (uintptr_t at = start; at < mapping.end; at = round_up(at + 1, UNIT_BYTES)) {
        if (!span_at(at))
            continue;
        if (start < at)
            mdbg_each_used_part((struct range){start, at}, mark_words);
        start = round_up(at + 1, UNIT_BYTES);
    }
    if (start < mapping.end)
        mdbg_each_used_part((struct range){start, mapping.end}, mark_words);
}

static enum leak_search finish(enum leak_search outcome)
{
    mdbg_array_free(&unread);
    mdbg_roots_done();
    return out_of_memory ? LEAK_SEARCH_NO_MEMORY : outcome;
}

static bool mark_from_roots(const struct registers *registers)
{
    for (size_t i = 0; i < REGISTER_COUNT; i++)
        mark_pointer(registers->value[i]);
    mdbg_each_kernel_pointer(mark_pointer);
    bool complete = mdbg_each_root(mark_from_mapping);
    mark_from_unread_blocks();
    return complete;
}

static void note_if_lost(struct slot slot, void *any_lost)
{
    *(bool *)any_lost |= (slot.block->status & (BLOCK_OWN | BLOCK_REACHED)) == BLOCK_OWN;
}

static void unmark(struct slot slot, void *unused)
{
    (void)unused;
    slot.block->status &= ~(uint32_t)BLOCK_REACHED;
}

enum leak_search mdbg_mark_reachable(const struct registers *registers)
{
    bool stopped = mdbg_threads_stop(registers->value[REGISTER_SP]);
    bool complete = stopped && mark_from_roots(registers);
    if (complete)
        mdbg_each_live_block(note_if_lost, &thorough);
    /* The slower search is made only before a leak is declared. */
    if (thorough) {
        mdbg_each_live_block(unmark, NULL);
        complete = mark_from_roots(registers);
    }
    mdbg_threads_resume();
    if (!stopped)
        return finish(LEAK_SEARCH_THREADS_RUN);
    return finish(complete ? LEAK_SEARCH_DONE : LEAK_SEARCH_NO_MAP);
}

static void mark_if_excused(struct slot slot, void *unused)
{
    (void)unused;
    if (mdbg_site(block_site(slot.block))->leaks_excused)
        mark_slot(slot);
}

enum leak_search mdbg_mark_from_excused_sites(void)
{
    mdbg_each_live_block(mark_if_excused, NULL);
    mark_from_unread_blocks();
    return finish(LEAK_SEARCH_DONE);
}

struct grouping {
    struct first_numbers first;
    struct array *findings;
    bool marked_too;
    bool complete;
};

static void add_to_group(struct grouping *grouping, struct block_facts block)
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

static void group_block(struct slot slot, void *context)
{
    struct grouping *grouping = context;
    uint32_t status = slot.block->status;
    uint64_t first = grouping->first.of[status & BLOCK_OWN ? SERIES_OWN : SERIES_LIBRARY];
    if ((grouping->marked_too || !(status & BLOCK_REACHED)) && block_number(slot.block) >= first)
        add_to_group(grouping, mdbg_facts_of(slot));
}

static bool group_chunk(struct interval *body, void *context)
{
    struct grouping *grouping = context;
    const struct chunk *chunk = (const struct chunk *)body;
    struct range bounds;
    struct slot holder;
    if (chunk->gone || (chunk->reached && !grouping->marked_too) ||
        chunk->number < grouping->first.of[SERIES_CHUNK] ||
        mdbg_site(chunk->allocated_at)->leaks_excused)
        return false;
    uint8_t ground = mdbg_ground_under(body->range, &bounds).kind;
    if (ground != GROUND_HEAP && ground != GROUND_OTHER)
        return false;
    add_to_group(grouping, mdbg_facts_of_chunk(chunk));
    /* Its bytes are not counted twice. */
    if (!grouping->marked_too && slot_at(body->range.start, &holder))
        holder.block->status |= BLOCK_REACHED;
    return false;
}

static bool is_larger(const void *a, const void *b)
{
    const struct finding *first = a;
    const struct finding *second = b;
    if (first->leaked_bytes != second->leaked_bytes)
        return first->leaked_bytes > second->leaked_bytes;
    return first->block.number < second->block.number;
}

bool mdbg_group_live_blocks(struct first_numbers first, bool marked_too, struct array *findings)
{
    struct grouping grouping = {first, findings, marked_too, true};
    findings->count = 0;
    if (first.of[SERIES_CHUNK] != NO_NUMBER) {
        mdbg_grounds_recheck(true);
        mdbg_chunk_find(ALL_ADDRESSES, group_chunk, &grouping);
    }
    mdbg_each_live_block(group_block, &grouping);
    struct finding *groups = (struct finding *)findings->items;
    for (size_t i = 0; i < findings->count; i++)
        mdbg_site(groups[i].block.allocated_at)->group = 0;
    mdbg_sort(groups, findings->count, sizeof *groups, is_larger);
    return grouping.complete;
}
