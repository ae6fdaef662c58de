#include "api/call.h"

#include "api/checkpoints.h"
#include "api/start.h"
#include "api/validation.h"
#include "api/wrappers.h"
#include "base/options.h"
#include "heap/intern.h"

atomic_uint mdbg_detours = DETOUR_START;

/* Not inlined, so that other calls do not need the room for a stack trace. */
NOINLINE static uint32_t labelled(const struct call *call)
{
    struct site_key key = mdbg_site(call->site)->key;
    struct backtrace trace;
    key.tag = mdbg_intern_string(mdbg_slice(mdbg_options.tag));
    if (mdbg_options.stack > 0) {
        mdbg_backtrace_of_call(call->caller, mdbg_options.stack, &trace);
        key.stack = mdbg_stack_of(&trace);
    }
    uint32_t site = mdbg_site_with(&key);
    return site != 0 ? site : call->site;
}

bool mdbg_call_locate(struct call *call)
{
    if (detours() & DETOUR_START)
        mdbg_start();
    if (detours() & DETOUR_PASS_THROUGH)
        return false;
    bool was_busy = busy_begin();
    call->site = site_charged_for(site_for_thread(call->place, call->line, was_busy));
    if ((detours() & DETOUR_LABEL) && !was_busy)
        call->site = labelled(call);
    busy_end(was_busy);
    return true;
}

bool mdbg_call_begin(struct call *call, bool allocates)
{
    if (!mdbg_call_locate(call))
        return false;
    if ((detours() & DETOUR_CHECKPOINT) && !thread_is_busy())
        mdbg_checkpoint_for_signal();
    if ((detours() & DETOUR_VALIDATE) && !thread_is_busy())
        mdbg_validate_if_due(call, allocates);
    return true;
}
