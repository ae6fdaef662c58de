#include "call/budgets.h"

#include "base/options.h"
#include "heap/page_map.h"
#include "heap/usage.h"
#include "os/quick_unwind.h"

enum {
    UNASKED_FRAMES = 12
};

/* A run is young for 10,000 allocations and the batch of numbers that may be in hand. Calls that
 * take no number, as pools make, need a limit of their own. */
enum {
    YOUNG_NUMBERS = 11 * KIB,
    MOST_YOUNG_CALLS = 50000
};

/* Each distinct stack is a site, and takes memory for good. A program with thousands of rare calls
 * could also spend much of its time walking. Past either limit, only a call's first uses get one.
 */
enum {
    SITES_WHEN_THRIFTY = 16 * KIB,
    SITES_WHEN_SPENT = 256 * KIB,
    FIRST_WALKS = 32 * KIB,
    ALLOCATIONS_PER_LATER_WALK = 128,
    USES_WHEN_THRIFTY = 4
};

bool mdbg_needs_whole_stacks;

static atomic_uint young_calls;

static bool is_young(void)
{
    unsigned calls = atomic_load_explicit(&young_calls, memory_order_relaxed);
    if (calls >= MOST_YOUNG_CALLS)
        return false;
    bool young = max_size(mdbg_numbers_issued(false), mdbg_numbers_issued(true)) <= YOUNG_NUMBERS;
    atomic_store_explicit(&young_calls, young ? calls + 1 : MOST_YOUNG_CALLS, memory_order_relaxed);
    return young;
}

static bool can_afford_stack(uint16_t usage)
{
    static _Atomic(uint64_t) walks;
    const uint32_t sites = mdbg_site_count();
    if (mdbg_uses_of(usage) <= USES_WHEN_THRIFTY)
        return sites < SITES_WHEN_SPENT;
    const uint64_t allocations = mdbg_numbers_issued(false) + mdbg_numbers_issued(true);
    if (sites >= SITES_WHEN_THRIFTY ||
        walks >= FIRST_WALKS + (allocations / ALLOCATIONS_PER_LATER_WALK))
        return false;
    walks++;
    return true;
}

/* A coroutine's stack may be a small block, with no inaccessible page to show where it ends. */
static bool stack_is_nearly_full(const struct call *call)
{
    struct slot slot;
    uintptr_t here = (uintptr_t)call;
    return slot_at(here, &slot) && here - extent_of(slot).body.start < QUICK_UNWIND_STACK_BYTES;
}

NOINLINE static uint32_t site_with_unasked_stack(const struct call *call)
{
    /* Laid out as a `struct stack`. */
    uintptr_t stack[1 + UNASKED_FRAMES];
    stack[0] = mdbg_quick_backtrace(call->caller, UNASKED_FRAMES, stack + 1).count;
    return stack[0] > 1 ? mdbg_site_with_stack(call->site, (const struct stack *)stack, false)
                        : call->site;
}

NOINLINE uint32_t mdbg_site_with_asked_stack(const struct call *call, size_t frames)
{
    struct backtrace trace;
    struct quick_trace quick = mdbg_quick_backtrace(call->caller, frames, trace.addresses);
    trace.count = quick.count;
    if (!quick.is_exact)
        mdbg_backtrace_of_call(call->caller, frames, &trace);
    return mdbg_site_with_stack(call->site, (const struct stack *)&trace, mdbg_options.stack > 0);
}

/* `wrapper_offset` is negative unless the call is a wrapper's. */
static void enter_as_busy(const struct call *call, int wrapper_offset)
{
    struct arena *arena = mdbg_thread.owned_arena;
    if (!arena)
        return;
    /* The cache holds only the sites that cannot be unloaded. */
    const struct cached_site *site = site_cache_entry(&arena->sites, call->place, call->line);
    if (site->pointer != call->place || site->line != call->line)
        return;
    struct cached_site *entry = busy_entry(arena, (uintptr_t)call->caller);
    if (wrapper_offset >= 0) {
        *entry = (struct cached_site){wrapper_mark(call), 0, (uint32_t)wrapper_offset};
        entry = busy_entry(arena, wrapper_return_address(call->frame, (size_t)wrapper_offset));
    }
    *entry = *site;
}

void mdbg_budget_call(struct call *call, bool allocates)
{
    const bool declared_wrapper = mdbg_thread.wrappers.depth > 0;
    const bool unwinds = mdbg_options.auto_stack && !stack_is_nearly_full(call);
    const int offset = unwinds && !declared_wrapper && call->frame
                           ? mdbg_wrapper_return_offset(call->caller, (uintptr_t)call->frame)
                           : -1;
    const uint64_t outer = offset >= 0 ? wrapper_return_address(call->frame, (size_t)offset) : 0;
    call->usage =
        mdbg_count_use((uintptr_t)call->caller + (outer << 24) + ((uint64_t)call->site << 44));
    const bool young = unwinds && is_young();
    if (call->usage == 0 && !young && !declared_wrapper)
        enter_as_busy(call, offset);

    if (allocates && mdbg_needs_whole_stacks)
        call->site = mdbg_site_with_asked_stack(call, MOST_FRAMES);
    else if (mdbg_options.stack > 0)
        call->site = mdbg_site_with_asked_stack(call, mdbg_options.stack);
    else if (young || (unwinds && call->usage != 0 && can_afford_stack(call->usage)))
        call->site = site_with_unasked_stack(call);
}
