#include "leaks/reading.h"

#include "base/sort.h"
#include "heap/page_map.h"
#include "heap/records.h"
#include "os/mappings.h"
#include "os/memory.h"
#include "os/stacks.h"
#include "os/used_pages.h"

enum {
    PAGES_WORTH_ASKING_ABOUT = 8,
    /* Of a mapping that is unlikely to hold pointers, or whose used pages are not known. */
    MOST_DOUBTFUL_BYTES = 16 * MIB
};

static struct {
    memory_reader *reader;
    struct array dead;   /* of struct range, in order */
    struct array opened; /* of struct mapping */
    bool thorough;
    bool out_of_memory;
} reading;

static void *push(struct array *array, size_t size)
{
    void *added = mdbg_array_push(array, size);
    reading.out_of_memory |= !added;
    return added;
}

/* A page may be closed, be a guard region, or lie beyond its file's end. */
static void read_readable(struct range range)
{
    uintptr_t start = range.start;
    for (uintptr_t at = start; at < range.end; at = round_up(at + 1, mdbg_page_size())) {
        if (mdbg_readable(at))
            continue;
        reading.reader((struct range){start, at});
        start = min_size(round_up(at + 1, mdbg_page_size()), range.end);
    }
    reading.reader((struct range){start, range.end});
}

static void read_used(struct range range)
{
    if (range.start < range.end)
        read_readable(mdbg_each_used_part(range, read_readable));
}

static void read_live(struct range range, memory_reader *next)
{
    const struct range *dead = (const struct range *)reading.dead.items;
    size_t low = 0;
    for (size_t high = reading.dead.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (dead[middle].end <= range.start)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < reading.dead.count && dead[low].start < range.end; low++) {
        next(range_overlap(range, (struct range){0, dead[low].start}));
        range = range_overlap(range, (struct range){dead[low].end, UINTPTR_MAX});
    }
    next(range);
}

void mdbg_read_block(struct range body)
{
    size_t pages = length_of(body) / mdbg_page_size();
    if (pages == 0)
        reading.reader(body);
    else
        read_live(body, pages < PAGES_WORTH_ASKING_ABOUT ? read_readable : read_used);
}

/* The kernel may have merged the runtime's mappings with the program's. */
static void read_all_but_heap(struct range range)
{
    uintptr_t start = range.start;
    for (uintptr_t at = start, next; at < range.end; at = next) {
        bool near_heap = at >> LEAF_SHIFT < LEAF_COUNT && mdbg_page_map[at >> LEAF_SHIFT];
        next = round_up(at + 1, near_heap ? UNIT_BYTES : (size_t)1 << LEAF_SHIFT);
        if (span_at(at)) {
            read_used((struct range){start, at});
            start = next;
        }
    }
    read_used((struct range){start, range.end});
}

static bool was_opened(struct range range)
{
    const struct mapping *opened = (const struct mapping *)reading.opened.items;
    for (size_t i = 0; i < reading.opened.count; i++) {
        if (length_of(range_overlap(opened[i].range, range)) > 0)
            return true;
    }
    return false;
}

static bool read_mapping(const struct mapping *mapping, void *unused)
{
    (void)unused;
    if (!mapping->is_readable || mapping->is_device)
        return true;
    bool is_small = length_of(mapping->range) <= MOST_DOUBTFUL_BYTES;
    /* A shared page keeps its contents when the kernel takes it out of the page tables. */
    if (reading.thorough && is_small && mapping->is_shared && mapping->is_writable)
        read_live(mapping->range, read_readable);
    else if (mapping->is_writable || mapping->is_anonymous ||
             (reading.thorough && !mapping->is_executable &&
              (is_small || was_opened(mapping->range))))
        read_live(mapping->range, read_all_but_heap);
    return true;
}

bool mdbg_read_mappings(void)
{
    return mdbg_each_mapping(read_mapping, NULL);
}

static bool any_part_is_used;

static void note_use(struct range part)
{
    (void)part;
    any_part_is_used = true;
}

static bool note_if_closed(const struct mapping *mapping, void *unused)
{
    (void)unused;
    if (mapping->is_readable || mapping->is_device)
        return true;
    any_part_is_used = false;
    size_t unknown = length_of(mdbg_each_used_part(mapping->range, note_use));
    struct mapping *added = NULL;
    if (unknown > 0 ? unknown <= MOST_DOUBTFUL_BYTES : any_part_is_used)
        added = push(&reading.opened, sizeof *added);
    if (added)
        *added = *mapping;
    return true;
}

static bool set_opened_readable(bool readable)
{
    bool all = true;
    for (size_t i = 0; i < reading.opened.count; i++)
        all &= mdbg_set_readable((const struct mapping *)reading.opened.items + i, readable);
    return all;
}

bool mdbg_read_thoroughly(void)
{
    reading.thorough = true;
    mdbg_each_mapping(note_if_closed, NULL);
    return set_opened_readable(true);
}

static void note_dead(struct range part)
{
    struct range *added = push(&reading.dead, sizeof *added);
    if (added)
        *added = part;
}

static bool lies_lower(const void *a, const void *b)
{
    const struct range *first = a;
    const struct range *second = b;
    return first->start != second->start ? first->start < second->start : first->end < second->end;
}

void mdbg_skip_dead_frames(const struct registers *own)
{
    mdbg_each_dead_stack_part(own, note_dead);
    struct range *dead = (struct range *)reading.dead.items;
    mdbg_sort(dead, reading.dead.count, sizeof *dead, lies_lower);
    size_t kept = 0;
    for (size_t i = 0; i < reading.dead.count; i++) {
        if (kept > 0 && dead[i].start == dead[kept - 1].start)
            continue;
        /* One thread's stack lies inside another's. */
        if (kept > 0)
            dead[kept - 1].end = min_size(dead[kept - 1].end, dead[i].start);
        dead[kept++] = dead[i];
    }
    reading.dead.count = kept;
}

void mdbg_reading_start(memory_reader *reader)
{
    reading.reader = reader;
    reading.thorough = reading.out_of_memory = false;
}

bool mdbg_reading_done(void)
{
    set_opened_readable(false);
    mdbg_array_free(&reading.opened);
    mdbg_array_free(&reading.dead);
    mdbg_used_pages_done();
    return !reading.out_of_memory;
}
