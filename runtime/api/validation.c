#include "api/validation.h"

#include "api/errors.h"
#include "api/pools.h"
#include "base/options.h"
#include "check/validate.h"
#include "report/output.h"

#include <memdebug/memdebug.h>

static void say_what_fell_short(const struct validation *validation)
{
    static atomic_flag said = ATOMIC_FLAG_INIT;
    if (validation->fell_back && !atomic_flag_test_and_set(&said))
        mdbg_notice("engine=pages cannot work here, so validation scans the whole heap; it needs "
                    "Linux 6.7, permission to use userfaultfd, and fence=off");
    if (validation->incomplete)
        mdbg_notice("there is more damage than there was memory to describe");
}

size_t mdbg_validate_now(const struct call *call, int engine)
{
    struct validation validation = {0};
    bool was_busy = heap_hold();
    mdbg_validate(call ? call->site : 0, engine, &validation);
    heap_release(was_busy);
    say_what_fell_short(&validation);
    size_t count = validation.findings.count;
    if (count > 0)
        mdbg_raise_all(call, (struct finding *)validation.findings.items, count);
    mdbg_array_free(&validation.findings);
    return count + (mdbg_pools_in_use ? mdbg_validate_pools(call) : 0);
}

static bool has_started(const struct call *call, bool allocates)
{
    if (mdbg_options.validate_from == 0)
        return mdbg_options.validate;
    struct work work = work_begin();
    uint64_t next = arena_next_number(work.arena, true);
    work_end(work);
    if (next - !(allocates && call->own) < mdbg_options.validate_from)
        return false;
    mdbg_options.validate = true;
    mdbg_options.validate_from = 0;
    return true;
}

void mdbg_validate_if_due(const struct call *call, bool allocates)
{
    static _Atomic(uint64_t) calls;
    uint64_t every = mdbg_options.validate_every;
    if (has_started(call, allocates) && (every <= 1 || ++calls % every == 0))
        mdbg_validate_now(call, mdbg_options.engine);
}

int memdebug_validate_all(const char *file, int line)
{
    struct call call = OWN_CALL(file ? file : "", line < 0 ? 0 : line, "memdebug_validate_all");
    if (!mdbg_call_locate(&call) || thread_is_busy())
        return 0;
    return (int)min_size(mdbg_validate_now(&call, mdbg_options.engine), INT32_MAX);
}
