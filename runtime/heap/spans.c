#include "heap/spans.h"

#include "heap/page_map.h"
#include "heap/records.h"
#include "os/lock.h"
#include "os/memory.h"

/* Vacant units stay resident up to this many, since faulting them in again is slow. */
enum {
    MOST_DIRTY_UNITS = 128 * MIB / UNIT_BYTES
};

/* A huge page is resident as a whole, so a heap gets none until it has filled as much without. */
enum {
    DENSE_UNITS_BEFORE_HUGE_PAGES = HUGE_PAGE_BYTES / UNIT_BYTES
};

static struct {
    struct lock lock;
    struct region *regions;
    struct region *with_room;
    struct span *mapped_spans;
    struct region *newest_with_small_pages;
    /* These stay mapped, since a lookup may read a span that has nothing to do with its address. */
    struct record_store span_store;
    struct record_store region_store;
    size_t region_changes;
    atomic_size_t mapped_bytes;
    size_t dirty_units;
    size_t dense_units; /* ever cut */
} heap;

static uint64_t unit_mask(size_t first, size_t count)
{
    return ((1ULL << count) - 1) << first;
}

/* Bit N of the result says that `count` bits are set from bit N on. */
static uint64_t run_starts(uint64_t bits, size_t count)
{
    for (size_t i = 1; i < count && bits != 0; i++)
        bits &= bits >> 1;
    return bits;
}

static bool map_units(size_t bytes, size_t alignment, struct span *span, struct range *range)
{
    range->start = mdbg_map(bytes, alignment);
    range->end = range->start + bytes;
    if (range->start == 0)
        return false;
    if (!mdbg_page_map_set(*range, span)) {
        mdbg_unmap(*range);
        return false;
    }
    heap.mapped_bytes += bytes;
    return true;
}

static void unmap_units(struct range range)
{
    heap.mapped_bytes -= length_of(range);
    mdbg_page_map_set(range, NULL);
    mdbg_unmap(range);
}

static void list_with_room(struct region *region)
{
    if (region->listed_with_room)
        return;
    region->listed_with_room = true;
    region->next_with_room = heap.with_room;
    heap.with_room = region;
}

static void drop_records(struct region *region)
{
    mdbg_records_unmap(region->records, REGION_UNITS * sizeof *region->records);
    mdbg_store_return(&heap.region_store, region);
}

static struct region *add_region(bool huge_pages)
{
    struct region *region = mdbg_store_take(&heap.region_store, sizeof *region);
    if (!region)
        return NULL;
    region->records = mdbg_records_map(REGION_UNITS * sizeof *region->records);
    if (!region->records || !map_units(REGION_BYTES, huge_pages ? HUGE_PAGE_BYTES : UNIT_BYTES,
                                       &mdbg_no_span, &region->range)) {
        drop_records(region);
        return NULL;
    }
    region->has_huge_pages = huge_pages && mdbg_ask_for_huge_pages(region->range);
    if (!region->has_huge_pages) {
        mdbg_keep_pages_small(region->range);
        heap.newest_with_small_pages = huge_pages ? heap.newest_with_small_pages : region;
    }
    heap.region_changes++;
    region->vacant_units = UINT64_MAX;
    region->next = heap.regions;
    heap.regions = region;
    list_with_room(region);
    return region;
}

static struct span *cut(struct region *region, uint64_t starts, size_t units)
{
    size_t first = (size_t)__builtin_ctzll(starts);
    uint64_t mask = unit_mask(first, units);
    uintptr_t start = region->range.start + (first * UNIT_BYTES);
    struct span *span = &region->spans[first];
    *span = (struct span){.range = {start, start + (units * UNIT_BYTES)},
                          .zeroed = !(region->dirty_units & mask),
                          .region = region};
    heap.dirty_units -= (size_t)__builtin_popcountll(region->dirty_units & mask);
    region->dirty_units &= ~mask;
    region->vacant_units &= ~mask;
    mdbg_page_map_set(span->range, span);
    return span;
}

enum unit_choice {
    RESIDENT_UNITS,
    UNITS_FOR_DENSE_SPAN,
    UNITS_FOR_SPARSE_SPAN,
    ANY_UNITS
};

static uint64_t units_to_choose_from(const struct region *region, enum unit_choice choice)
{
    if (choice == RESIDENT_UNITS)
        return region->dirty_units;
    /* Dense spans do fill the gaps in older regions, so that address space stays bounded. */
    bool unsuited = (choice == UNITS_FOR_DENSE_SPAN && region == heap.newest_with_small_pages) ||
                    (choice == UNITS_FOR_SPARSE_SPAN && region->has_huge_pages);
    return unsuited ? 0 : region->vacant_units;
}

static struct span *cut_first_fit(size_t units, enum unit_choice choice)
{
    for (struct region **link = &heap.with_room; *link;) {
        struct region *region = *link;
        uint64_t starts = run_starts(units_to_choose_from(region, choice), units);
        if (starts != 0)
            return cut(region, starts, units);
        region->listed_with_room = region->vacant_units != 0;
        if (region->listed_with_room)
            link = &region->next_with_room;
        else
            *link = region->next_with_room;
    }
    return NULL;
}

static struct span *cut_from_regions(size_t units, bool dense)
{
    struct span *span = heap.dirty_units >= units ? cut_first_fit(units, RESIDENT_UNITS) : NULL;
    if (span)
        return span;
    bool huge_pages = dense && heap.dense_units >= DENSE_UNITS_BEFORE_HUGE_PAGES;
    heap.dense_units += dense ? units : 0;
    span = cut_first_fit(units, huge_pages ? UNITS_FOR_DENSE_SPAN : UNITS_FOR_SPARSE_SPAN);
    if (span)
        return span;
    struct region *region = add_region(huge_pages);
    if (region)
        return cut(region, 1, units);
    /* Address space is short. */
    span = cut_first_fit(units, ANY_UNITS);
    region = span || !huge_pages ? NULL : add_region(false);
    return region ? cut(region, 1, units) : span;
}

void mdbg_region_keep_pages_small(struct region *region)
{
    if (region->has_huge_pages)
        mdbg_keep_pages_small(region->range);
    region->has_huge_pages = false;
}

static void discard_unit(struct region *region, size_t unit)
{
    uintptr_t start = region->range.start + (unit * UNIT_BYTES);
    uintptr_t records = (uintptr_t)&region->records[unit];
    struct range record_pages = {
        round_up(records, mdbg_page_size()),
        round_down(records + sizeof(struct slab_records), mdbg_page_size())};
    /* Or the kernel would in time put the huge page together again. */
    mdbg_region_keep_pages_small(region);
    mdbg_discard((struct range){start, start + UNIT_BYTES});
    if (record_pages.start < record_pages.end)
        mdbg_discard(record_pages);
    region->dirty_units &= ~unit_mask(unit, 1);
    heap.dirty_units--;
}

static void discard_dirty_units(size_t units)
{
    for (struct region *region = heap.with_room; region && units > 0;
         region = region->next_with_room) {
        for (; region->dirty_units != 0 && units > 0; units--)
            discard_unit(region, (size_t)__builtin_ctzll(region->dirty_units));
    }
}

static struct span *map_span(size_t bytes)
{
    struct span *span = mdbg_store_take(&heap.span_store, sizeof *span);
    if (!span)
        return NULL;
    if (!map_units(bytes, UNIT_BYTES, span, &span->range)) {
        mdbg_store_return(&heap.span_store, span);
        return NULL;
    }
    /* It cannot reuse vacant units, so they would only add to the peak. */
    discard_dirty_units(bytes / UNIT_BYTES);
    span->zeroed = true;
    span_list_push(&heap.mapped_spans, span);
    return span;
}

struct span *mdbg_span_obtain(size_t bytes, bool dense)
{
    bytes = round_up(bytes, UNIT_BYTES);
    lock_take(&heap.lock);
    struct span *span =
        bytes > LARGEST_CUT_SPAN ? map_span(bytes) : cut_from_regions(bytes / UNIT_BYTES, dense);
    lock_release(&heap.lock);
    return span;
}

static void return_to_region(const struct span *span)
{
    struct region *region = span->region;
    size_t units = (span->range.end - span->range.start) / UNIT_BYTES;
    uint64_t mask = unit_mask((size_t)(span - region->spans), units);
    mdbg_page_map_set(span->range, &mdbg_no_span);
    /* Under a sandbox that has come since, these units may stay out of use for good. */
    if ((span->sealed || span->fenced) && !mdbg_unseal(span->range))
        return;
    region->vacant_units |= mask;
    list_with_room(region);
    if (span->sealed)
        return;
    region->dirty_units |= mask;
    heap.dirty_units += units;
    if (heap.dirty_units > MOST_DIRTY_UNITS)
        discard_dirty_units(units);
}

void mdbg_span_release(struct span *span)
{
    lock_take(&heap.lock);
    span->kind = SPAN_NONE;
    span->used_slots = 0;
    span->used_bytes = 0;
    if (span->region) {
        return_to_region(span);
    } else {
        unmap_units(span->range);
        span_list_remove(&heap.mapped_spans, span);
        mdbg_store_return(&heap.span_store, span);
    }
    lock_release(&heap.lock);
}

void mdbg_spans_trim(void)
{
    heap.with_room = NULL;
    for (struct region **link = &heap.regions; *link;) {
        struct region *region = *link;
        if (region->vacant_units != UINT64_MAX) {
            region->listed_with_room = false;
            list_with_room(region);
            link = &region->next;
            continue;
        }
        *link = region->next;
        heap.dirty_units -= (size_t)__builtin_popcountll(region->dirty_units);
        heap.region_changes++;
        if (region == heap.newest_with_small_pages)
            heap.newest_with_small_pages = NULL;
        unmap_units(region->range);
        drop_records(region);
    }
}

bool mdbg_trimming_could_make_room(size_t bytes)
{
    /* Records take less space than the spans that they describe. */
    size_t most_gained = 2 * heap.mapped_bytes;
    if (bytes <= most_gained)
        return true;
    size_t rest = round_up(bytes - most_gained, UNIT_BYTES);
    uintptr_t trial = mdbg_map(rest, 1);
    if (trial != 0)
        mdbg_unmap(range_from(trial, rest));
    return trial != 0;
}

struct region *mdbg_first_region(void)
{
    return heap.regions;
}

size_t mdbg_region_changes(void)
{
    return heap.region_changes;
}

struct span *mdbg_first_mapped_span(void)
{
    return heap.mapped_spans;
}

void mdbg_each_span(void (*visit)(struct span *span, void *context), void *context)
{
    for (struct region *region = heap.regions; region; region = region->next) {
        for (uint64_t used = ~region->vacant_units; used != 0; used &= used - 1) {
            struct span *span = &region->spans[__builtin_ctzll(used)];
            if (span->kind != SPAN_NONE)
                visit(span, context);
        }
    }
    for (struct span *span = heap.mapped_spans; span; span = span->next)
        visit(span, context);
}

struct block_visit {
    void (*visit)(struct slot slot, void *context);
    void *context;
};

static void visit_live_blocks(struct span *span, void *context)
{
    const struct block_visit *each = context;
    for (size_t i = 0; i < span->used_slots; i++) {
        if (block_state(&span->blocks[i]) == BLOCK_LIVE)
            each->visit(slot_at_index(span, i), each->context);
    }
}

void mdbg_each_live_block(void (*visit)(struct slot slot, void *context), void *context)
{
    mdbg_each_span(visit_live_blocks, &(struct block_visit){visit, context});
}
