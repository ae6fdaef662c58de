/* What a call gets for being rare, or early in the run.
 *
 *   a rare call:   slow path, a stack, and the long quarantine for what it frees
 *   an early call: slow path and a stack
 *   a busy call:   enters its thread's table of busy calls, which is all that the fast paths know
 *
 * Calls are told apart by their return address, and a small wrapper's by the wrapper's too. So a
 * rare caller of xfree stays rare, however busy the one line in xfree is. */
#ifndef MDBG_CALL_BUDGETS_H
#define MDBG_CALL_BUDGETS_H

#include "call/call.h"

/* Every allocation needs its whole stack. */
extern HIDDEN bool mdbg_needs_whole_stacks;

/* For a located call, in a thread that has just been marked as busy. Counts it, and sets its
 * `usage` and perhaps a site with a stack. */
void mdbg_budget_call(struct call *call, bool allocates);

/* The site with the stack that the options ask for. */
uint32_t mdbg_site_with_asked_stack(const struct call *call, size_t frames);

ALWAYS_INLINE struct cached_site *busy_entry(struct arena *arena, uintptr_t return_address)
{
    /* No two calls lie within four bytes. Written so that compilers fold it into one address. */
    size_t offset = return_address & ((COUNT_OF(arena->busy_calls) - 1) * 4);
    char *shifted = (char *)arena + (offset * (sizeof(struct cached_site) / 4));
    KEEP_IN_REGISTER(shifted);
    return (struct cached_site *)(shifted + offsetof(struct arena, busy_calls));
}

/* A wrapper's entry has this in place of a file name, and in place of a site the offset of the
 * wrapper's return address, which leads to a second entry. */
ALWAYS_INLINE const void *wrapper_mark(const struct call *call)
{
    return pointer_to(~(uintptr_t)call->caller);
}

ALWAYS_INLINE uintptr_t wrapper_return_address(const void *frame, size_t offset)
{
    return *(const uintptr_t *)((const char *)frame + offset);
}

/* For the arena's owner, outside any declared wrapper. */
ALWAYS_INLINE bool find_busy_site(struct arena *arena, const struct call *call, const void *frame,
                                  uint32_t *site)
{
    const struct cached_site *entry = busy_entry(arena, (uintptr_t)call->caller);
    if (UNLIKELY(entry->pointer != call->place)) {
        if (entry->pointer != wrapper_mark(call))
            return false;
        entry = busy_entry(arena, wrapper_return_address(frame, entry->id));
        if (entry->pointer != call->place)
            return false;
    }
    if (UNLIKELY(entry->line != call->line))
        return false;
    *site = entry->id;
    return true;
}

#endif
