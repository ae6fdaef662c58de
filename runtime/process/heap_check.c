#include "process/heap_check.h"

#include "call/errors.h"
#include "check/validate.h"
#include "pools/requests.h"
#include "report/notices.h"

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
