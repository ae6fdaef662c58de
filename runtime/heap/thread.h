/* What the runtime keeps for each thread, together so that a call finds it in one step. */
#ifndef MDBG_HEAP_THREAD_H
#define MDBG_HEAP_THREAD_H

#include "base/compiler.h"

enum {
    MOST_OPEN_WRAPPERS = 8
};

struct thread {
    struct arena *owned_arena; /* of which this thread is the owner, if any */
    struct arena *shared_arena;
    /* The owned arena, unless the thread is marked as busy or is inside a wrapper. */
    struct arena *fast_arena;
    uint32_t last_own_site; /* at which validation saw the heap intact, or trusted it */
    bool marked_busy;       /* by all but the fast paths: see thread_is_busy */
    /* The sites that called the wrappers now running. A ring, so that entries which a longjmp left
     * open are overwritten in time. */
    struct {
        uint32_t depth;
        uint32_t callers[MOST_OPEN_WRAPPERS];
    } wrappers;
};

extern HIDDEN THREAD_LOCAL struct thread mdbg_thread;

#endif
