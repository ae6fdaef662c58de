#include "heap/slabs.h"

#include "heap/page_map.h"
#include "heap/spans.h"

enum {
    CACHED_BYTES = 32 * KIB,
    LEAST_SLOTS_PER_UNIT = 8
};

static void set_limit(struct slot_cache *cache, unsigned size_class)
{
    size_t fitting = CACHED_BYTES / slot_size_of_class(size_class);
    cache->limit = (uint32_t)max_size(2, min_size(fitting, CACHE_CAPACITY));
}

static struct span *add_slab(struct arena *arena, unsigned size_class)
{
    size_t slot_size = slot_size_of_class(size_class);
    size_t bytes = slot_size * LEAST_SLOTS_PER_UNIT <= UNIT_BYTES ? UNIT_BYTES : 4 * UNIT_BYTES;
    struct span *span = mdbg_span_obtain(bytes);
    if (!span)
        return NULL;
    struct slab_records *records = &span->region->records[span - span->region->spans];
    memset(records->vacant_bits, 0, sizeof records->vacant_bits);
    span->kind = SPAN_SLAB;
    span->blocks = records->blocks;
    span->slot_size = (uint32_t)slot_size;
    span->slot_reciprocal = ((1ULL << RECIPROCAL_SHIFT) / slot_size) + 1;
    span->slab.arena = arena;
    span->slab.vacant_bits = records->vacant_bits;
    span->slab.slot_count = (uint32_t)(bytes / slot_size);
    span->slab.vacant_count = span->slab.slot_count;
    span_list_push(&arena->slabs_with_room[size_class], span);
    return span;
}

/* Fills `slots` from its end backwards, so that the cache hands out rising addresses. */
static size_t take_slots(struct span *span, struct spare_slot *slots, size_t wanted)
{
    size_t count = min_size(wanted, span->slab.vacant_count);
    uint64_t *word = span->slab.vacant_bits;
    for (size_t taken = 0; taken < count; taken++) {
        size_t index = span->used_slots;
        if (span->slab.vacant_count-- > span->slab.slot_count - span->used_slots) {
            while (*word == 0)
                word++;
            index = (64 * (size_t)(word - span->slab.vacant_bits)) + (size_t)__builtin_ctzll(*word);
            *word &= *word - 1;
        } else {
            span->blocks[span->used_slots++].status = BLOCK_UNUSED;
        }
        slots[count - 1 - taken] = spare_slot(
            &span->blocks[index], span->range.start + (index * span->slot_size), span->slot_size);
    }
    return count;
}

static bool refill_cache(struct arena *arena, unsigned size_class)
{
    struct slot_cache *cache = &arena->caches[size_class];
    struct span **list = &arena->slabs_with_room[size_class];
    set_limit(cache, size_class);
    lock_take(&arena->slabs_lock);
    struct span *span = *list ? *list : add_slab(arena, size_class);
    if (span) {
        cache->count = (uint32_t)take_slots(span, cache->slots, cache->limit / 2);
        if (span->slab.vacant_count == 0)
            span_list_remove(list, span);
    }
    lock_release(&arena->slabs_lock);
    return span != NULL;
}

uintptr_t mdbg_slab_allocate(struct arena *arena, const struct request *request)
{
    unsigned size_class =
        size_class_for(slab_bytes_for(request->size + request->headroom, request->alignment));
    struct slot_cache *cache = &arena->caches[size_class];
    if (cache->count == 0 && !refill_cache(arena, size_class))
        return 0;
    struct spare_slot slot = cache->slots[--cache->count];
    uintptr_t body = round_up(spare_start(slot) + mdbg_layout.low_guard, request->alignment);
    struct extent extent = {spare_range(slot), {body, body + request->size}};
    record_new_block(slot.block, extent, request->own,
                     arena_count_allocation(arena, request->site, request->own, request->size));
    if (request->zeroed || mdbg_layout.fills_new_blocks)
        fill_range(extent.body, request->zeroed ? 0 : byte_of(mdbg_layout.new_pattern));
    fill_range(low_guard_of(extent), GUARD_BYTE);
    fill_range(high_guard_of(extent), GUARD_BYTE);
    return body;
}

static void give_back(struct span *span, const struct block *block, unsigned size_class)
{
    struct span **list = &span->slab.arena->slabs_with_room[size_class];
    size_t index = (size_t)(block - span->blocks);
    span->slab.vacant_bits[index / 64] |= 1ULL << (index % 64);
    if (span->slab.vacant_count++ == 0)
        span_list_push(list, span);
    if (span->slab.vacant_count == span->slab.slot_count) {
        span_list_remove(list, span);
        mdbg_span_release(span);
    }
}

/* Gives the cache's oldest slots back to their slabs. */
static void shrink_cache(struct slot_cache *cache, unsigned size_class, uint32_t surplus)
{
    struct lock *held = NULL;
    for (uint32_t i = 0; i < surplus; i++) {
        struct span *span = span_at(spare_start(cache->slots[i]));
        if (held != &span->slab.arena->slabs_lock) {
            if (held)
                lock_release(held);
            held = &span->slab.arena->slabs_lock;
            lock_take(held);
        }
        give_back(span, cache->slots[i].block, size_class);
    }
    if (!held)
        return;
    lock_release(held);
    cache->count -= surplus;
    memmove(cache->slots, cache->slots + surplus, cache->count * sizeof *cache->slots);
}

void mdbg_cache_make_room(struct arena *arena, unsigned size_class)
{
    struct slot_cache *cache = &arena->caches[size_class];
    set_limit(cache, size_class);
    shrink_cache(cache, size_class, cache->count / 2);
}

void mdbg_caches_empty(struct arena *arena)
{
    for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++)
        shrink_cache(&arena->caches[size_class], size_class, arena->caches[size_class].count);
}
