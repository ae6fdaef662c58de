#include "call/call.h"

#include "base/options.h"
#include "call/budgets.h"
#include "call/mode.h"
#include "call/wrappers.h"
#include "heap/intern.h"

atomic_uint mdbg_slow_path = SLOW_START;

NOINLINE static uint32_t tagged(uint32_t id)
{
    struct site_key key = mdbg_site(id)->key;
    key.tag = mdbg_intern_string(mdbg_slice(mdbg_options.tag));
    uint32_t site = mdbg_site_with(&key);
    return site != 0 ? site : id;
}

ALWAYS_INLINE bool is_checked(void)
{
    if (slow_reasons() & SLOW_START)
        TELL_EVERY_MODE(start);
    return !(slow_reasons() & SLOW_PASS_THROUGH);
}

ALWAYS_INLINE void set_site(struct call *call, bool was_busy)
{
    call->site = site_charged_for(site_for_thread(call->place, call->line, was_busy));
    if ((slow_reasons() & SLOW_LABEL) && mdbg_options.tag[0] != '\0' && !was_busy)
        call->site = tagged(call->site);
}

bool mdbg_call_locate(struct call *call)
{
    if (!is_checked())
        return false;
    bool was_busy = busy_begin();
    set_site(call, was_busy);
    if (mdbg_options.stack > 0 && !was_busy)
        call->site = mdbg_site_with_asked_stack(call, mdbg_options.stack);
    busy_end(was_busy);
    return true;
}

ALWAYS_INLINE bool locate_for_block(struct call *call, bool allocates)
{
    if (!is_checked())
        return false;
    struct arena *arena = mdbg_thread.fast_arena;
    bool was_busy = busy_begin();
    bool labels = (slow_reasons() & SLOW_LABEL) || (allocates && mdbg_needs_whole_stacks);
    if (!arena || was_busy || labels || !call->frame ||
        !find_busy_site(arena, call, call->frame, &call->site)) {
        set_site(call, was_busy);
        if (!was_busy && !(slow_reasons() & SLOW_START))
            mdbg_budget_call(call, allocates);
    }
    busy_end(was_busy);
    return true;
}

bool mdbg_call_locate_for_block(struct call *call)
{
    return locate_for_block(call, true);
}

bool mdbg_call_begin(struct call *call, bool allocates)
{
    if (!locate_for_block(call, allocates))
        return false;
    if (thread_is_busy())
        return true;
    TELL_MODES(before_call, call, allocates);
    if (call->own)
        mdbg_thread.last_own_site = call->site;
    return true;
}
