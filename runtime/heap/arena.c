#include "heap/arena.h"

#include "heap/records.h"
#include "os/process.h"
#include "os/threads.h"

enum {
    MOST_ARENAS = 64
};

/* Taking numbers one at a time would make threads contend, but batches leave gaps. A small program
 * gets no gaps. */
enum {
    NUMBERED_SINGLY = 16384,
    NUMBER_BATCH = 1024
};

THREAD_LOCAL struct arena *mdbg_thread_arena;

static struct {
    struct lock lock;
    struct arena *all[MOST_ARENAS];
    struct arena *spare;
    unsigned count;
    unsigned limit;
    unsigned turn;
} arenas;

static struct {
    struct lock lock;
    struct tally tally;
    uint64_t last_number[2];
} totals;

static struct arena *create_arena(void)
{
    return mdbg_records_map(sizeof(struct arena));
}

bool mdbg_arenas_start(void)
{
    arenas.limit = (unsigned)min_size(2 + (2 * (size_t)mdbg_processor_count()), MOST_ARENAS);
    arenas.all[0] = create_arena();
    arenas.spare = create_arena();
    arenas.count = 1;
    return arenas.all[0] && arenas.spare;
}

static struct arena *next_arena(void)
{
    lock_take(&arenas.lock);
    unsigned turn = arenas.turn++ % arenas.limit;
    if (turn >= arenas.count) {
        arenas.all[arenas.count] = create_arena();
        arenas.count += arenas.all[arenas.count] != NULL;
        turn = arenas.count - 1;
    }
    struct arena *arena = arenas.all[turn];
    lock_release(&arenas.lock);
    return arena;
}

struct arena *mdbg_arena_lock_slowly(void)
{
    /* A busy arena is shared with another thread, unless the whole heap is being held still. */
    bool shared = atomic_load(&arenas.lock.holder) == 0;
    if (!mdbg_thread_arena)
        mdbg_thread_sign();
    if (!mdbg_thread_arena || shared)
        mdbg_thread_arena = next_arena();
    lock_take(&mdbg_thread_arena->lock);
    return mdbg_thread_arena;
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
    for (unsigned i = 0; i < arenas.count; i++)
        lock_reset(&arenas.all[i]->lock);
    lock_reset(&arenas.spare->lock);
    lock_reset(&arenas.lock);
}

static int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

void mdbg_arena_flush_tally(struct arena *arena)
{
    struct tally *total = &totals.tally;
    const struct tally *change = &arena->tally;
    lock_take(&totals.lock);
    total->peak_blocks =
        larger(total->peak_blocks, total->allocations - total->frees + change->peak_blocks);
    total->peak_bytes = larger(total->peak_bytes, total->bytes + change->peak_bytes);
    total->allocations += change->allocations;
    total->frees += change->frees;
    total->bytes += change->bytes;
    lock_release(&totals.lock);
    arena->tally = (struct tally){0};
}

void mdbg_arena_renew_numbers(struct arena *arena, bool own)
{
    lock_take(&totals.lock);
    uint64_t first = totals.last_number[own] + 1;
    totals.last_number[own] += first < NUMBERED_SINGLY ? 1 : NUMBER_BATCH;
    arena->numbers[own] = (struct range){first, totals.last_number[own] + 1};
    lock_release(&totals.lock);
    mdbg_arena_flush_tally(arena);
}

struct tally mdbg_heap_totals(void)
{
    for (unsigned i = 0; i < arenas.count; i++)
        mdbg_arena_flush_tally(arenas.all[i]);
    mdbg_arena_flush_tally(arenas.spare);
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
