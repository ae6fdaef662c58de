/* One call from the program into the runtime, and what every such call goes through.
 *
 * A call can take a fast path, in quick.h, when no detour is switched on. Otherwise it starts with
 * mdbg_call_begin, which does whatever the options ask for. */
#ifndef MDBG_API_CALL_H
#define MDBG_API_CALL_H

#include "heap/arena.h"
#include "heap/sites.h"

struct call {
    const void *place; /* a file name, or the return address if the line says so */
    int line;
    uint32_t site;      /* known once the call has begun */
    const void *caller; /* the return address */
    const char *function;
    const void *resizing; /* the old block, while realloc is at work */
    bool own;             /* rewritten code made the call */
};

/* These two must be written in the public function itself. */
#define OWN_CALL(file, line_number, name)                                                          \
    ((struct call){.place = (file),                                                                \
                   .line = (line_number),                                                          \
                   .own = true,                                                                    \
                   .caller = __builtin_return_address(0),                                          \
                   .function = (name)})
#define LIBRARY_CALL(name)                                                                         \
    ((struct call){.place = __builtin_return_address(0),                                           \
                   .line = LINE_OF_RETURN_ADDRESS,                                                 \
                   .caller = __builtin_return_address(0),                                          \
                   .function = (name)})

/* For handing a call to a slow path. The compiler then builds the structure only on that path. */
#define SPELLED_OUT(from)                                                                          \
    ((struct call){.place = (from).place,                                                          \
                   .line = (from).line,                                                            \
                   .caller = (from).caller,                                                        \
                   .function = (from).function,                                                    \
                   .own = (from).own})

enum detour {
    DETOUR_START = 1 << 0,
    DETOUR_PASS_THROUGH = 1 << 1, /* every call goes to another allocator: see host.h */
    DETOUR_VALIDATE = 1 << 2,
    DETOUR_LABEL = 1 << 3, /* sites get a stack or a tag */
    DETOUR_OBSERVE = 1 << 4,
    DETOUR_FAULTS = 1 << 5,
    DETOUR_FENCE = 1 << 6,
    DETOUR_WATCH = 1 << 7,
    DETOUR_CHECKPOINT = 1 << 8 /* a signal asked for one at a bad moment */
};

extern HIDDEN atomic_uint mdbg_detours;

static inline unsigned detours(void)
{
    return atomic_load_explicit(&mdbg_detours, memory_order_relaxed);
}

static inline void detour_switch(enum detour detour, bool on)
{
    if (on)
        mdbg_detours |= detour;
    else
        mdbg_detours &= ~(unsigned)detour;
}

/* Whether this thread is changing the runtime's state. A call that finds it so has come from a
 * signal handler, and keeps clear of whatever may be half changed. */
ALWAYS_INLINE bool thread_is_busy(void)
{
    const struct arena *arena = mdbg_thread.rented_arena;
    return mdbg_thread.marked_busy || (arena && arena_has_tenant_inside(arena));
}

ALWAYS_INLINE void update_quick_arena(void)
{
    bool usual = !mdbg_thread.marked_busy && mdbg_thread.wrappers.depth == 0;
    mdbg_thread.quick_arena = usual ? mdbg_thread.rented_arena : NULL;
}

ALWAYS_INLINE bool busy_begin(void)
{
    if (thread_is_busy())
        return true;
    mdbg_thread.marked_busy = true;
    atomic_signal_fence(memory_order_seq_cst);
    mdbg_thread.quick_arena = NULL;
    atomic_signal_fence(memory_order_seq_cst);
    return false;
}

ALWAYS_INLINE void busy_end(bool was_busy)
{
    if (was_busy)
        return;
    atomic_signal_fence(memory_order_seq_cst);
    mdbg_thread.marked_busy = false;
    update_quick_arena();
}

/* For a thread that is marked as busy. A signal handler keeps clear of the cache. */
static inline uint32_t site_for_thread(const void *place, int line, bool was_busy)
{
    struct arena *arena = mdbg_thread.rented_arena;
    return arena && !was_busy ? mdbg_cached_site_of(&arena->sites, place, line)
                              : mdbg_site_of(place, line);
}

/* An arena, locked by a thread that is marked as busy. */
struct work {
    struct arena *arena;
    bool was_busy;
};

static inline struct work work_begin(void)
{
    bool was_busy = busy_begin();
    return (struct work){was_busy ? mdbg_arena_lock_spare() : arena_lock(), was_busy};
}

static inline void work_end(struct work work)
{
    arena_unlock(work.arena);
    busy_end(work.was_busy);
}

/* The same for all the heap's locks. */
static inline bool heap_hold(void)
{
    bool was_busy = busy_begin();
    mdbg_heap_lock();
    return was_busy;
}

static inline void heap_release(bool was_busy)
{
    mdbg_heap_unlock();
    busy_end(was_busy);
}

/* Starts the runtime if need be and sets the call's site. False if calls are passed through. */
bool mdbg_call_locate(struct call *call);

/* For an allocator call: the same, and then validation if it is on. */
bool mdbg_call_begin(struct call *call, bool allocates);

#endif
