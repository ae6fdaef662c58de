/* One call from the program into the runtime, and what every such call goes through.
 *
 * A call can take a fast path, in alloc/fast_paths.h, when no mode is on. Otherwise it starts with
 * mdbg_call_begin, which does whatever the options ask for. */
#ifndef MDBG_CALL_CALL_H
#define MDBG_CALL_CALL_H

#include "heap/arena.h"
#include "heap/sites.h"

struct call {
    const void *place; /* a file name, or the return address if the line says so */
    int line;
    uint32_t site;      /* known once the call has begun */
    const void *caller; /* the return address */
    const void *frame;  /* the caller's stack pointer; only SPELLED_OUT gives it */
    const char *function;
    const void *resizing; /* the old block, while realloc is at work */
    bool own;             /* rewritten code made the call */
    uint16_t usage;       /* its counter, once it has begun and if it is rare: see heap/usage.h */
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
                   .frame = __builtin_dwarf_cfa(),                                                 \
                   .caller = (from).caller,                                                        \
                   .function = (from).function,                                                    \
                   .own = (from).own})

/* Why no call may take a fast path. Each mode that is on has a further bit: see mode.h. */
enum slow_reason {
    SLOW_START = 1 << 0,
    SLOW_PASS_THROUGH = 1 << 1, /* every call goes to another allocator: see alloc/host.h */
    SLOW_LABEL = 1 << 2,        /* sites get a stack or a tag */
    SLOW_CROSSED = 1 << 3,      /* under validation: a thread has left checked code */
    SLOW_FIRST_MODE = 1 << 4
};

extern HIDDEN atomic_uint mdbg_slow_path;

static inline unsigned slow_reasons(void)
{
    return atomic_load_explicit(&mdbg_slow_path, memory_order_relaxed);
}

static inline void slow_path_switch(enum slow_reason reason, bool on)
{
    if (on)
        mdbg_slow_path |= reason;
    else
        mdbg_slow_path &= ~(unsigned)reason;
}

/* Whether this thread is changing the runtime's state. A call that finds it so has come from a
 * signal handler, and keeps clear of whatever may be half changed. */
ALWAYS_INLINE bool thread_is_busy(void)
{
    const struct arena *arena = mdbg_thread.owned_arena;
    return mdbg_thread.marked_busy || (arena && arena_has_owner_inside(arena));
}

ALWAYS_INLINE void update_fast_arena(void)
{
    bool usual = !mdbg_thread.marked_busy && mdbg_thread.wrappers.depth == 0;
    mdbg_thread.fast_arena = usual ? mdbg_thread.owned_arena : NULL;
}

ALWAYS_INLINE bool busy_begin(void)
{
    if (thread_is_busy())
        return true;
    mdbg_thread.marked_busy = true;
    atomic_signal_fence(memory_order_seq_cst);
    mdbg_thread.fast_arena = NULL;
    atomic_signal_fence(memory_order_seq_cst);
    return false;
}

ALWAYS_INLINE void busy_end(bool was_busy)
{
    if (was_busy)
        return;
    atomic_signal_fence(memory_order_seq_cst);
    mdbg_thread.marked_busy = false;
    update_fast_arena();
}

/* For a thread that is marked as busy. A signal handler keeps clear of the cache. */
static inline uint32_t site_for_thread(const void *place, int line, bool was_busy)
{
    struct arena *arena = mdbg_thread.owned_arena;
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

/* The same for a call that takes over a block, whose site may get a stack. */
bool mdbg_call_locate_for_block(struct call *call);

/* For an allocator call: that, and then what the modes do before one. */
bool mdbg_call_begin(struct call *call, bool allocates);

#endif
