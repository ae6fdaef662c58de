#include "leaks/search.h"

#include "heap/page_map.h"
#include "heap/spans.h"
#include "leaks/reading.h"
#include "os/kernel_pointers.h"
#include "os/memory.h"
#include "os/sandbox.h"
#include "os/stacks.h"
#include "pools/records.h"

#include <string.h>

#define FORBIDDEN "a seccomp filter forbids the system calls that the search needs"

/* An explicit list, since a long linked list would overflow the stack. */
static struct array unread; /* of struct slot */
static bool out_of_memory;
static bool thorough;
static bool marks_chunks;

static void *push(struct array *array, size_t size)
{
    void *added = mdbg_array_push(array, size);
    out_of_memory |= !added;
    return added;
}

static void mark_slot(struct slot slot)
{
    if ((slot.block->status & (BLOCK_STATE | BLOCK_REACHED)) != BLOCK_LIVE)
        return;
    slot.block->status |= BLOCK_REACHED;
    struct slot *added = push(&unread, sizeof slot);
    if (added)
        *added = slot;
}

static void unmark(struct slot slot, void *unused)
{
    (void)unused;
    slot.block->status &= ~(uint32_t)BLOCK_REACHED;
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
    if (UNLIKELY(marks_chunks))
        mdbg_chunk_find(range_from(value, 1), mark_chunk, NULL);
}

/* Interpreters and lock-free lists keep a tag or a count in the bits that an address leaves over.
 */
static void mark_tagged(uintptr_t value)
{
    if (value >> 47 != 0) {
        mark_pointer(value << 17 >> 17);
        mark_pointer(value << 16 >> 16);
        mark_pointer(value >> 16);
    }
    mark_pointer(value);
}

/* Packed structures hold pointers at any offset. Such a value counts only if it is a block's start,
 * so that chance matches stay rare. */
static void mark_disguised(struct range range)
{
    struct slot slot;
    for (uintptr_t at = range.start; at + sizeof at <= range.end; at++) {
        uintptr_t value;
        memcpy(&value, pointer_to(at), sizeof value);
        if (at % sizeof at == 0)
            mark_tagged(value);
        else if (live_block_at(value, &slot))
            mark_slot(slot);
    }
}

static void mark_words(struct range range)
{
    if (thorough) {
        mark_disguised(range);
        return;
    }
    for (uintptr_t at = round_up(range.start, sizeof at); at + sizeof at <= range.end;
         at += sizeof at)
        mark_pointer(*(const uintptr_t *)pointer_to(at));
}

/* Reads the blocks that were marked, and those that they lead to. `note` may be NULL. */
static void read_marked_blocks(void (*note)(struct slot slot, void *context), void *context)
{
    while (unread.count > 0) {
        struct slot slot = ((const struct slot *)unread.items)[--unread.count];
        if (note)
            note(slot, context);
        mdbg_read_block(extent_of(slot).body);
    }
}

static void start(bool chunks_too)
{
    marks_chunks = chunks_too && mdbg_pools_in_use;
    mdbg_reading_start(mark_words);
}

static const char *finish(const char *obstacle)
{
    mdbg_array_free(&unread);
    return mdbg_reading_done() && !out_of_memory ? obstacle : NO_MEMORY_FOR_LEAKS;
}

static const char *mark_from_roots(const struct registers *registers)
{
    mark_words(range_from((uintptr_t)registers->value, sizeof registers->value));
    mdbg_each_kernel_pointer(mark_tagged);
    if (!mdbg_read_mappings())
        return mdbg_is_filtered() ? FORBIDDEN : "/proc is not readable";
    read_marked_blocks(NULL, NULL);
    return NULL;
}

static size_t heap_room_below(uintptr_t address)
{
    struct slot slot;
    return slot_at(address, &slot) ? address - min_size(address, extent_of(slot).body.start)
                                   : SIZE_MAX;
}

const char *mdbg_mark_reachable(const struct registers *registers, struct first_numbers first)
{
    if (!mdbg_can_probe_memory())
        return FORBIDDEN;
    start(true);
    const char *obstacle =
        mdbg_threads_stop((struct stopping){mdbg_makes_coroutines(), heap_room_below});
    if (!obstacle) {
        mdbg_skip_dead_frames(registers);
        obstacle = mark_from_roots(registers);
    }
    /* The slower search is made only before a leak is declared. */
    thorough = !obstacle && mdbg_any_is_lost(first);
    if (thorough) {
        mdbg_each_live_block(unmark, NULL);
        bool reads_all = mdbg_read_thoroughly();
        obstacle = mark_from_roots(registers);
        if (!obstacle && !reads_all && mdbg_any_is_lost(first))
            obstacle = "pages that the program has protected could not be read";
    }
    obstacle = finish(obstacle);
    mdbg_threads_resume();
    return obstacle;
}

static void mark_if_excused(struct slot slot, void *unused)
{
    (void)unused;
    if (mdbg_site(block_site(slot.block))->leaks_excused)
        mark_slot(slot);
}

const char *mdbg_mark_from_excused_sites(void)
{
    start(true);
    mdbg_each_live_block(mark_if_excused, NULL);
    read_marked_blocks(NULL, NULL);
    return finish(NULL);
}

/* Roots are found in two rounds. The first follows each lost block that no earlier one led to. A
 * root is among those starts, and so is reached by none that came before it. The second follows the
 * starts backwards, so that each one that is not reached by then is a root. */
struct root_search {
    struct first_numbers first;
    struct array lost;   /* of struct lost_block */
    struct array starts; /* of struct slot */
    struct array *losses;
    struct slot root;
};

/* Each site's scratch number leads to a chain of these. */
struct lost_block {
    struct slot slot;
    uint32_t next; /* 1 for the array's first, 0 for none */
};

static void list_if_lost(struct slot slot, void *context)
{
    struct root_search *search = context;
    struct site *site = mdbg_site(block_site(slot.block));
    struct lost_block *added =
        slot.block->status & BLOCK_REACHED ? NULL : push(&search->lost, sizeof *added);
    if (added) {
        *added = (struct lost_block){slot, site->group};
        site->group = (uint32_t)search->lost.count;
    }
}

static void follow_blocks_of(struct site *site, struct root_search *search)
{
    while (site->group != 0) {
        struct lost_block lost = ((const struct lost_block *)search->lost.items)[site->group - 1];
        site->group = lost.next;
        if ((lost.slot.block->status & BLOCK_REACHED) ||
            !mdbg_counts_if_lost(lost.slot, search->first))
            continue;
        struct slot *added = push(&search->starts, sizeof *added);
        if (added)
            *added = lost.slot;
        mark_slot(lost.slot);
        read_marked_blocks(NULL, NULL);
    }
}

/* The order chooses a cycle's root: a block with a stack, from the site that was used first. */
static void find_starts(struct root_search *search)
{
    uint32_t site_count = mdbg_site_count();
    mdbg_each_live_block(list_if_lost, search);
    for (uint32_t id = 0; id < site_count; id++) {
        if (mdbg_site(id)->key.stack)
            follow_blocks_of(mdbg_site(id), search);
    }
    for (uint32_t id = 0; id < site_count; id++)
        follow_blocks_of(mdbg_site(id), search);
    for (size_t i = 0; i < search->lost.count; i++)
        unmark(((const struct lost_block *)search->lost.items)[i].slot, NULL);
}

/* A site's scratch number now leads to its latest entry among the losses. */
static void charge_to_root(struct slot slot, void *context)
{
    const struct root_search *search = context;
    if (slot.block == search->root.block || !mdbg_counts_if_lost(slot, search->first))
        return;
    struct site *site = mdbg_site(block_site(slot.block));
    uint32_t root_site = block_site(search->root.block);
    struct indirect_loss *loss =
        site->group != 0 ? (struct indirect_loss *)search->losses->items + site->group - 1 : NULL;
    if (!loss || loss->root_site != root_site) {
        loss = push(search->losses, sizeof *loss);
        if (!loss)
            return;
        *loss = (struct indirect_loss){.root_site = root_site, .site = site->id};
        site->group = (uint32_t)search->losses->count;
    }
    loss->blocks++;
    loss->bytes += size_of(slot);
}

const char *mdbg_mark_indirect_losses(struct first_numbers first, struct array *losses)
{
    struct root_search search = {.first = first, .losses = losses};
    start(false);
    find_starts(&search);
    for (size_t i = search.starts.count; i-- > 0;) {
        search.root = ((const struct slot *)search.starts.items)[i];
        if (search.root.block->status & BLOCK_REACHED)
            continue;
        mark_slot(search.root);
        read_marked_blocks(charge_to_root, &search);
        /* No start that is yet to be followed leads to it. */
        unmark(search.root, NULL);
    }
    for (size_t i = 0; i < losses->count; i++)
        mdbg_site(((const struct indirect_loss *)losses->items)[i].site)->group = 0;
    mdbg_array_free(&search.lost);
    mdbg_array_free(&search.starts);
    return finish(NULL);
}
