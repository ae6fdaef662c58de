#include "heap/slabs.h"

#include "heap/page_map.h"
#include "heap/spans.h"
#include "os/memory.h"

enum {
    LEAST_SLOTS_PER_UNIT = 8
};

static struct span *add_slab(struct arena *arena, unsigned size_class)
{
    size_t slot_size = slot_size_of_class(size_class);
    size_t bytes = slot_size * LEAST_SLOTS_PER_UNIT <= UNIT_BYTES ? UNIT_BYTES : 4 * UNIT_BYTES;
    bool dense = bytes == UNIT_BYTES && arena->has_filled_a_slab[size_class];
    struct span *span = mdbg_span_obtain(bytes, dense);
    if (!span)
        return NULL;
    struct slab_records *records = &span->region->records[span - span->region->spans];
    memset(records->vacant_bits, 0, sizeof records->vacant_bits);
    span->kind = SPAN_SLAB;
    span->blocks = records->blocks;
    span->slot_size = slot_size;
    span->slot_reciprocal = ((1ULL << RECIPROCAL_SHIFT) / slot_size) + 1;
    span->slab.arena = arena;
    span->slab.vacant_bits = records->vacant_bits;
    span->slab.summary = records->summary;
    span->slab.slot_count = (uint32_t)(bytes / slot_size);
    span->slab.vacant_count = span->slab.slot_count;
    if (dense && span->zeroed) {
        mdbg_make_resident(span->range);
        mdbg_make_resident(
            (struct range){(uintptr_t)records, (uintptr_t)(span->blocks + span->slab.slot_count)});
    }
    span_list_push(&arena->slabs_with_room[size_class], span);
    return span;
}

/* Fills `slots` from its end backwards, so that the cache hands out rising addresses. */
static size_t take_slots(struct span *span, struct spare_slot *slots, size_t wanted)
{
    struct block *blocks = span->blocks;
    const uintptr_t start = span->range.start;
    const size_t size = span->slot_size;
    const size_t count = min_size(wanted, span->slab.vacant_count);
    size_t given_back = span->slab.vacant_count - (span->slab.slot_count - span->used_slots);
    struct spare_slot *next = slots + count;
    const struct spare_slot *last_reused = next - min_size(count, given_back);
    for (size_t word = 0; next > last_reused; word++) {
        uint64_t bits = span->slab.vacant_bits[word];
        for (; bits != 0 && next > last_reused; bits &= bits - 1) {
            size_t index = (64 * word) + (size_t)__builtin_ctzll(bits);
            *--next = spare_slot(blocks + index, start + (index * size), size);
        }
        span->slab.vacant_bits[word] = bits;
    }
    size_t used = span->used_slots;
    for (; next > slots; used++) {
        blocks[used] = (struct block){.status = BLOCK_UNUSED};
        *--next = spare_slot(blocks + used, start + (used * size), size);
    }
    /* Lookups take no lock, and must not see a record before it is cleared. */
    __atomic_store_n(&span->used_slots, (uint32_t)used, __ATOMIC_RELEASE);
    __atomic_store_n(&span->used_bytes, used * size, __ATOMIC_RELEASE);
    span->slab.vacant_count -= (uint32_t)count;
    return count;
}

/* In a small heap, an access that jumps a guard lands where no block has been. The page that the
 * next block will touch anyway can show that. */
static void guard_unused_slots(const struct span *span)
{
    uintptr_t start = span->range.start + span->used_bytes;
    uintptr_t end = round_up(start + span->slot_size + 1, (size_t)4 * KIB);
    fill_range((struct range){start, min_size(end, span->range.end)}, GUARD_BYTE);
}

static bool refill_cache(struct arena *arena, unsigned size_class)
{
    struct slot_cache *cache = &arena->caches[size_class];
    struct span **list = &arena->slabs_with_room[size_class];
    lock_take(&arena->slabs_lock);
    struct span *span = *list ? *list : add_slab(arena, size_class);
    if (span) {
        if (!arena->has_filled_a_slab[size_class] && mdbg_layout.fills_new_blocks)
            guard_unused_slots(span);
        cache->top += take_slots(span, cache->bottom, (size_t)(cache->ceiling - cache->bottom) / 2);
        if (span->slab.vacant_count == 0) {
            span_list_remove(list, span);
            arena->has_filled_a_slab[size_class] = true;
        }
    }
    lock_release(&arena->slabs_lock);
    return span != NULL;
}

uintptr_t mdbg_slab_allocate(struct arena *arena, const struct request *request)
{
    unsigned size_class =
        size_class_for(slab_bytes_for(request->size + request->headroom, request->alignment));
    struct slot_cache *cache = &arena->caches[size_class];
    if (cache->top == cache->bottom && !refill_cache(arena, size_class))
        return 0;
    struct spare_slot slot = *--cache->top;
    uintptr_t body = round_up(spare_start(slot) + mdbg_layout.low_guard, request->alignment);
    struct extent extent = {spare_range(slot), {body, body + request->size}};
    bool plain = spare_size(slot) <= LONGEST_SHORT_RUN && has_narrow_guards(extent);
    record_new_block(slot.block, extent, request->own, plain,
                     arena_count_allocation(arena, request->site, request->own, request->size));
    if (request->zeroed || mdbg_layout.fills_new_blocks)
        fill_range(extent.body, request->zeroed ? 0 : byte_of(mdbg_layout.new_pattern));
    fill_range(low_guard_of(extent), GUARD_BYTE);
    fill_range(high_guard_of(extent), GUARD_BYTE);
    return body;
}

/* Gives slots back to the slab of the first, for as long as they are its. Returns the next. */
static const struct spare_slot *give_back(struct span *span, const struct spare_slot *first,
                                          const struct spare_slot *end)
{
    struct span **list = &span->slab.arena->slabs_with_room[size_class_for(span->slot_size)];
    const uintptr_t records = (uintptr_t)span->blocks;
    uint64_t *vacant_bits = span->slab.vacant_bits;
    const struct spare_slot *slot = first;
    for (; slot < end; slot++) {
        size_t index = ((uintptr_t)slot->block - records) / sizeof(struct block);
        if (index >= MOST_SLOTS)
            break;
        vacant_bits[index / 64] |= 1ULL << (index % 64);
    }
    if (span->slab.vacant_count == 0)
        span_list_push(list, span);
    span->slab.vacant_count += (uint32_t)(slot - first);
    if (span->slab.vacant_count == span->slab.slot_count) {
        span_list_remove(list, span);
        mdbg_span_release(span);
    }
    return slot;
}

/* Gives the cache's oldest slots back to their slabs. */
static void shrink_cache(struct slot_cache *cache, size_t surplus)
{
    const struct spare_slot *kept = cache->bottom + surplus;
    struct lock *held = NULL;
    for (const struct spare_slot *slot = cache->bottom; slot < kept;) {
        struct span *span = span_at(spare_start(*slot));
        if (held != &span->slab.arena->slabs_lock) {
            if (held)
                lock_release(held);
            held = &span->slab.arena->slabs_lock;
            lock_take(held);
        }
        slot = give_back(span, slot, kept);
    }
    if (!held)
        return;
    lock_release(held);
    memmove(cache->bottom, kept, (size_t)(cache->top - kept) * sizeof *kept);
    cache->top -= surplus;
}

void mdbg_cache_make_room(struct slot_cache *cache)
{
    shrink_cache(cache, (size_t)(cache->top - cache->bottom) / 2);
}

void mdbg_caches_empty(struct arena *arena)
{
    for (struct slot_cache *cache = arena->caches; cache < arena->caches + CLASS_COUNT; cache++)
        shrink_cache(cache, (size_t)(cache->top - cache->bottom));
}
