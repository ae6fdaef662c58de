/* Arenas let threads allocate side by side. A thread holds one arena's lock for any change to any
 * block, so holding all of them keeps the whole heap still.
 *
 * An arena may have one owner thread, which locks it by setting a plain flag while it is open. Any
 * other thread takes the real lock, closes the arena, and waits for the owner to come out. */
#ifndef MDBG_HEAP_ARENA_H
#define MDBG_HEAP_ARENA_H

#include "heap/quarantine.h"
#include "heap/records.h"
#include "heap/sites.h"
#include "heap/size_class.h"
#include "heap/thread.h"
#include "os/lock.h"

/* A stack of vacant slots of one size class. */
struct slot_cache {
    _Alignas(32) struct spare_slot *top;
    struct spare_slot *bottom;
    struct spare_slot *ceiling;
};

/* Counts of rewritten code's blocks, by the sizes asked for. */
struct tally {
    int64_t allocations;
    int64_t frees;
    int64_t bytes;
    int64_t peak_blocks;
    int64_t peak_bytes;
};

/* A level and its peak, kept so that a change takes one step. */
struct gauge {
    int64_t below_peak;
    int64_t peak;
};

/* An arena's changes to the tally that are not yet in the process's totals. */
struct changes {
    int64_t allocations;
    struct gauge blocks;
    struct gauge bytes;
};

/* Separate queues keep one large block from flushing out thousands of small ones. */
enum {
    QUARANTINE_SMALL,
    QUARANTINE_LARGE,
    QUARANTINE_SEALED,
    QUARANTINE_COUNT
};

/* See alloc/long_quarantine.h. */
struct long_quarantine {
    struct array blocks; /* oldest first */
    size_t cost;
    bool has_busy_call;
};

struct arena {
    struct lock lock;
    atomic_bool open_to_owner;
    atomic_bool owner_inside;
    int owner;           /* a thread id, or 0 */
    unsigned calm_turns; /* times that the owner has taken the real lock since anyone else did */
    struct range numbers[2]; /* block numbers in hand: for libraries, for rewritten code */
    struct changes changes;
    struct quarantine quarantines[QUARANTINE_COUNT];
    struct slot_cache caches[CLASS_COUNT];
    struct long_quarantine held_long;
    /* These two are the owner's alone. For the first, see call/budgets.h. */
    _Alignas(16) struct cached_site busy_calls[1024];
    struct site_cache sites;
    _Alignas(64) struct lock slabs_lock; /* other arenas take it to give slots back */
    struct span *slabs_with_room[CLASS_COUNT];
    bool has_filled_a_slab[CLASS_COUNT];
    struct spare_slot cached_slots[];
};

/* For the owner itself to ask. */
ALWAYS_INLINE bool arena_has_owner_inside(const struct arena *arena)
{
    return atomic_load_explicit(&arena->owner_inside, memory_order_relaxed);
}

ALWAYS_INLINE void arena_leave_as_owner(struct arena *arena)
{
    atomic_store_explicit(&arena->owner_inside, false, memory_order_release);
}

ALWAYS_INLINE bool arena_enter_as_owner(struct arena *arena)
{
    atomic_store_explicit(&arena->owner_inside, true, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    if (LIKELY(atomic_load_explicit(&arena->open_to_owner, memory_order_acquire)))
        return true;
    arena_leave_as_owner(arena);
    return false;
}

struct arena *mdbg_arena_lock_slowly(void);

/* Locks an arena for this thread. */
static inline struct arena *arena_lock(void)
{
    struct arena *arena = mdbg_thread.owned_arena;
    return arena && arena_enter_as_owner(arena) ? arena : mdbg_arena_lock_slowly();
}

/* For a signal handler that allocates while its thread was already doing so. */
struct arena *mdbg_arena_lock_spare(void);

ALWAYS_INLINE void arena_unlock(struct arena *arena)
{
    if (LIKELY(arena == mdbg_thread.owned_arena && arena_has_owner_inside(arena)))
        arena_leave_as_owner(arena);
    else
        lock_release(&arena->lock);
}

/* Makes the first arena. Nothing else here may be called unless this succeeded. */
bool mdbg_arenas_start(void);

void mdbg_heap_lock(void);
void mdbg_heap_unlock(void);
void mdbg_heap_unlock_in_child(void);

/* The caller of these two holds all the heap's locks. */
struct tally mdbg_heap_totals(void);

/* Every later block of the series has at least this number, and every earlier one less. */
uint64_t mdbg_heap_watermark(bool own);

/* How many of a series' numbers blocks have got, or arenas have in hand. It takes no lock. */
uint64_t mdbg_numbers_issued(bool own);

void mdbg_arena_renew_numbers(struct arena *arena, bool own);
/* Keeps the peaks close to the truth when a thread frees much and allocates little. */
void mdbg_arena_flush_tally_if_due(struct arena *arena);

ALWAYS_INLINE bool arena_has_number(const struct arena *arena, bool own)
{
    return arena->numbers[own].start != arena->numbers[own].end;
}

/* The number that the arena's next block will get. */
static inline uint64_t arena_next_number(struct arena *arena, bool own)
{
    if (!arena_has_number(arena, own))
        mdbg_arena_renew_numbers(arena, own);
    return arena->numbers[own].start;
}

ALWAYS_INLINE void gauge_rise(struct gauge *gauge, int64_t amount)
{
    gauge->below_peak -= amount;
    if (UNLIKELY(gauge->below_peak < 0)) {
        gauge->peak -= gauge->below_peak;
        gauge->below_peak = 0;
    }
}

/* Counts and numbers a new block, and gives its `origin`. The arena must have a number in hand. */
ALWAYS_INLINE uint64_t arena_take_number(struct arena *arena, uint32_t site, bool own, size_t size)
{
    if (own) {
        arena->changes.allocations++;
        gauge_rise(&arena->changes.blocks, 1);
        gauge_rise(&arena->changes.bytes, (int64_t)size);
    }
    return (uint64_t)arena->numbers[own].start++ << SITE_BITS | site;
}

static inline uint64_t arena_count_allocation(struct arena *arena, uint32_t site, bool own,
                                              size_t size)
{
    arena_next_number(arena, own);
    return arena_take_number(arena, site, own, size);
}

ALWAYS_INLINE void arena_count_free(struct arena *arena, uint32_t status, size_t size)
{
    if (status & BLOCK_OWN) {
        arena->changes.blocks.below_peak++;
        arena->changes.bytes.below_peak += (int64_t)size;
    }
}

#endif
