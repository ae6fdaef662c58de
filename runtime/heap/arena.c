#include "heap/arena.h"

#include "heap/records.h"
#include "os/process.h"

enum {
    MOST_ARENAS = 64
};

/* For each size class in each arena. */
enum {
    CACHED_BYTES = 32 * KIB,
    MOST_CACHED_SLOTS = 128
};

/* Taking numbers one at a time would make threads contend, but batches leave gaps. A small program
 * gets no gaps: its first thread has batches only until a second allocates. */
enum {
    NUMBERED_SINGLY = 16384,
    NUMBER_BATCH = 1024
};

/* Closing an arena is slow, so it opens again only after this many undisturbed calls. */
enum {
    CALM_TURNS_TO_OPEN = 200
};

THREAD_LOCAL struct thread mdbg_thread;

static struct {
    struct lock lock;
    struct arena *all[MOST_ARENAS];
    struct arena *spare;
    unsigned count;
    unsigned limit;
    unsigned turn;
    int process; /* in which the owners live; 0 if there can be none */
} arenas;

static struct {
    struct lock lock;
    struct tally tally;
    uint64_t last_number[2];
    atomic_bool has_early_batch;
} totals;

static size_t cache_capacity(unsigned size_class)
{
    size_t slot_size = slot_size_of_class(size_class);
    return slot_size == 0 ? 0 : max_size(2, min_size(CACHED_BYTES / slot_size, MOST_CACHED_SLOTS));
}

static struct arena *create_arena(void)
{
    size_t slots = 0;
    for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++)
        slots += cache_capacity(size_class);
    struct arena *arena = mdbg_records_map(sizeof *arena + (slots * sizeof(struct spare_slot)));
    if (!arena)
        return NULL;
    struct spare_slot *bottom = arena->cached_slots;
    for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
        struct spare_slot *ceiling = bottom + cache_capacity(size_class);
        arena->caches[size_class] = (struct slot_cache){bottom, bottom, ceiling};
        bottom = ceiling;
    }
    return arena;
}

bool mdbg_arenas_start(void)
{
    arenas.limit = (unsigned)min_size(2 + (2 * (size_t)mdbg_processor_count()), MOST_ARENAS);
    arenas.all[0] = create_arena();
    arenas.spare = create_arena();
    arenas.count = 1;
    arenas.process = mdbg_barriers_start() ? mdbg_process_id() : 0;
    return arenas.all[0] && arenas.spare;
}

static struct arena *add_arena(void)
{
    struct arena *arena = arenas.count < arenas.limit ? create_arena() : NULL;
    if (arena)
        arenas.all[arenas.count++] = arena;
    return arena;
}

static struct arena *arena_to_own(void)
{
    if (arenas.process != mdbg_process_id())
        return NULL;
    for (unsigned i = 0; i < arenas.count; i++) {
        if (arenas.all[i]->owner == 0 || !mdbg_thread_exists(arenas.all[i]->owner))
            return arenas.all[i];
    }
    return add_arena();
}

static struct arena *arena_to_share(void)
{
    struct arena *added = arenas.turn++ >= arenas.count ? add_arena() : NULL;
    return added ? added : arenas.all[(arenas.turn - 1) % arenas.count];
}

__attribute__((returns_nonnull)) static struct arena *choose_arena(void)
{
    struct arena *arena = NULL;
    lock_take(&arenas.lock);
    if (!mdbg_thread.shared_arena)
        arena = mdbg_thread.owned_arena = arena_to_own();
    if (arena)
        arena->owner = mdbg_thread_id();
    else
        arena = mdbg_thread.shared_arena = arena_to_share();
    lock_release(&arenas.lock);
    return arena;
}

/* The caller has the arenas' real locks. */
static void shut_out_owners(struct arena *const *list, unsigned count)
{
    bool any_was_open = false;
    for (unsigned i = 0; i < count; i++) {
        if (list[i] == mdbg_thread.owned_arena)
            continue;
        any_was_open |= list[i]->open_to_owner;
        atomic_store_explicit(&list[i]->open_to_owner, false, memory_order_relaxed);
        list[i]->calm_turns = 0;
    }
    if (!any_was_open)
        return;
    /* After this, an owner either has been seen to go in, or will see that its arena is closed. */
    mdbg_barrier_in_all_threads();
    for (unsigned i = 0; i < count; i++) {
        while (list[i] != mdbg_thread.owned_arena && list[i]->owner_inside)
            mdbg_sleep_microseconds(1);
    }
}

static void take_back_early_batches(void)
{
    mdbg_heap_lock();
    if (totals.has_early_batch) {
        mdbg_heap_totals();
        mdbg_heap_watermark(false);
        mdbg_heap_watermark(true);
    }
    totals.has_early_batch = false;
    mdbg_heap_unlock();
}

struct arena *mdbg_arena_lock_slowly(void)
{
    struct arena *arena =
        mdbg_thread.owned_arena ? mdbg_thread.owned_arena : mdbg_thread.shared_arena;
    if (!arena && totals.has_early_batch)
        take_back_early_batches();
    if (!arena || !lock_try(&arena->lock)) {
        /* A busy arena is in another thread's use, unless the whole heap is being held still. */
        if (!arena || (arena == mdbg_thread.shared_arena && atomic_load(&arenas.lock.holder) == 0))
            arena = choose_arena();
        lock_take(&arena->lock);
    }
    struct arena *owned = mdbg_thread.owned_arena;
    if (!owned)
        shut_out_owners(&arena, 1);
    else if (++owned->calm_turns >= CALM_TURNS_TO_OPEN)
        owned->open_to_owner = true;
    return arena;
}

struct arena *mdbg_arena_lock_spare(void)
{
    lock_take(&arenas.spare->lock);
    return arenas.spare;
}

void mdbg_heap_lock(void)
{
    lock_take(&arenas.lock);
    for (unsigned i = 0; i < arenas.count; i++)
        lock_take(&arenas.all[i]->lock);
    shut_out_owners(arenas.all, arenas.count);
    lock_take(&arenas.spare->lock); /* last, because its user may hold any of the others */
}

void mdbg_heap_unlock(void)
{
    lock_release(&arenas.spare->lock);
    for (unsigned i = 0; i < arenas.count; i++)
        lock_release(&arenas.all[i]->lock);
    lock_release(&arenas.lock);
}

void mdbg_heap_unlock_in_child(void)
{
    for (unsigned i = 0; i < arenas.count; i++) {
        lock_reset(&arenas.all[i]->lock);
        arenas.all[i]->owner = arenas.all[i] == mdbg_thread.owned_arena ? mdbg_thread_id() : 0;
        if (arenas.all[i] != mdbg_thread.owned_arena)
            arenas.all[i]->owner_inside = false;
    }
    arenas.process = arenas.process != 0 ? mdbg_process_id() : 0;
    lock_reset(&arenas.spare->lock);
    lock_reset(&arenas.lock);
}

static int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t level_of(struct gauge gauge)
{
    return gauge.peak - gauge.below_peak;
}

static int64_t frees_among(const struct changes *changes)
{
    return changes->allocations - level_of(changes->blocks);
}

static void flush_tally(struct arena *arena)
{
    struct tally *total = &totals.tally;
    const struct changes *changes = &arena->changes;
    lock_take(&totals.lock);
    total->peak_blocks =
        larger(total->peak_blocks, total->allocations - total->frees + changes->blocks.peak);
    total->peak_bytes = larger(total->peak_bytes, total->bytes + changes->bytes.peak);
    total->allocations += changes->allocations;
    total->frees += frees_among(changes);
    total->bytes += level_of(changes->bytes);
    lock_release(&totals.lock);
    arena->changes = (struct changes){0};
}

void mdbg_arena_flush_tally_if_due(struct arena *arena)
{
    if (frees_among(&arena->changes) >= NUMBER_BATCH)
        flush_tally(arena);
}

void mdbg_arena_renew_numbers(struct arena *arena, bool own)
{
    lock_take(&totals.lock);
    uint64_t first = totals.last_number[own] + 1;
    bool early = first < NUMBERED_SINGLY;
    bool alone = single_threaded() && arena != arenas.spare;
    if (early && alone)
        totals.has_early_batch = true;
    totals.last_number[own] += early && !alone ? 1 : NUMBER_BATCH;
    arena->numbers[own] = (struct range){first, totals.last_number[own] + 1};
    lock_release(&totals.lock);
    flush_tally(arena);
}

uint64_t mdbg_numbers_issued(bool own)
{
    return __atomic_load_n(&totals.last_number[own], __ATOMIC_RELAXED);
}

struct tally mdbg_heap_totals(void)
{
    for (unsigned i = 0; i < arenas.count; i++)
        flush_tally(arenas.all[i]);
    flush_tally(arenas.spare);
    return totals.tally;
}

uint64_t mdbg_heap_watermark(bool own)
{
    uint64_t *last = &totals.last_number[own];
    for (unsigned i = 0; i < arenas.count; i++) {
        struct range *numbers = &arenas.all[i]->numbers[own];
        if (numbers->end == *last + 1)
            *last = numbers->start - 1;
        *numbers = (struct range){0, 0};
    }
    return *last + 1;
}
