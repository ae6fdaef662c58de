#include "pools/backing.h"

#include "heap/page_map.h"
#include "os/bytes.h"
#include "os/mappings.h"
#include "os/memory.h"
#include "os/unwind.h"

enum {
    REMEMBERED_MAPPINGS = 16
};

static struct mapping mappings[REMEMBERED_MAPPINGS];
static uintptr_t readable_page;

void mdbg_backing_recheck(bool unmapped)
{
    readable_page = 0;
    if (unmapped)
        memset(mappings, 0, sizeof mappings);
}

static const struct mapping *mapping_at(uintptr_t address)
{
    static size_t turn;
    for (size_t i = 0; i < REMEMBERED_MAPPINGS; i++) {
        if (range_holds(mappings[i].range, address))
            return &mappings[i];
    }
    struct mapping *mapping = &mappings[turn++ % REMEMBERED_MAPPINGS];
    /* Without /proc, take it for plain private memory. */
    if (!mdbg_mapping_at(address, mapping))
        *mapping = (struct mapping){
            .range = {round_down(address, UNIT_BYTES), round_up(address + 1, UNIT_BYTES)}};
    return mapping;
}

static struct backing heap_backing(uintptr_t address, struct range *bounds)
{
    struct slot slot;
    if (!slot_at(address, &slot) || block_state(slot.block) != BLOCK_LIVE)
        return (struct backing){0};
    *bounds = extent_of(slot).body;
    __atomic_fetch_or(&slot.block->status, BLOCK_HOLDS_CHUNKS, __ATOMIC_RELAXED);
    return (struct backing){.kind = BACKING_HEAP};
}

struct backing mdbg_backing_under(struct range range, struct range *bounds)
{
    size_t page_size = mdbg_page_size();
    struct backing backing = {.kind = BACKING_OTHER};
    *bounds = (struct range){0, 0};
    if (span_at(range.start))
        return heap_backing(range.start, bounds);
    if (!mdbg_backing_readable(backing, (struct range){range.start, range.start + 1}))
        return (struct backing){0};
    const struct mapping *mapping = mapping_at(range.start);
    uintptr_t own_frame = (uintptr_t)__builtin_frame_address(0);
    /* A thread's stack may share a mapping with other things, so the frames decide. */
    if (range_holds(mapping->range, own_frame) && range.start > own_frame)
        backing.frame = mdbg_frame_holding(range.start);
    if (backing.frame != 0)
        backing.kind = BACKING_STACK;
    else if (mapping->is_shared || mapping->is_main_stack)
        return (struct backing){0};
    /* The next page may be someone else's. */
    *bounds = (struct range){round_down(range.start, page_size),
                             round_up(max_size(range.end, range.start + 1), page_size)};
    return backing;
}

bool mdbg_backing_readable(struct backing backing, struct range range)
{
    size_t page_size = mdbg_page_size();
    /* The program can protect whole pages of a block, but a small block has none. */
    if (backing.kind == BACKING_HEAP && span_at(range.start)->kind == SPAN_SLAB)
        return true;
    for (uintptr_t page = round_down(range.start, page_size); page < range.end; page += page_size) {
        if ((page != readable_page || page == 0) && !mdbg_readable(page))
            return false;
        readable_page = page;
    }
    return true;
}

bool mdbg_backing_unchanged(struct backing backing, struct range range)
{
    if (backing.kind == BACKING_STACK)
        return mdbg_frame_holding(range.start) == backing.frame;
    /* Pages that were discarded, or unmapped and mapped again, are all zeros. */
    uintptr_t page = round_down(range.start, mdbg_page_size());
    return backing.kind == BACKING_HEAP ||
           (!span_at(page) &&
            !mdbg_all_bytes_are((struct range){page, page + mdbg_page_size()}, 0));
}
