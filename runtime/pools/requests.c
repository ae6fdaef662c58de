#include "pools/requests.h"

#include "call/errors.h"
#include "call/mode.h"
#include "check/pointers.h"
#include "pools/closed_map.h"
#include "report/notices.h"

static void enter(struct pool_request *request, const struct call *call)
{
    *request = (struct pool_request){0};
    if (call) {
        request->name = call->function;
        request->site = call->site;
    }
    busy_begin();
    lock_take(&mdbg_pool_lock);
    mdbg_pools_in_use = true;
    mdbg_backing_recheck(false);
}

bool mdbg_pool_request_begin(struct pool_request *request, struct call *call,
                             enum request_kind kind)
{
    if (thread_is_busy() ||
        !(kind == ALLOCATOR_CALL ? mdbg_call_begin(call, false) : mdbg_call_locate(call)))
        return false;
    enter(request, call);
    return true;
}

size_t mdbg_pool_request_finish(struct pool_request *request, const struct call *call)
{
    static atomic_flag said = ATOMIC_FLAG_INIT;
    static atomic_flag announced = ATOMIC_FLAG_INIT;
    struct array *findings = &request->found.findings;
    size_t count = findings->count;
    lock_release(&mdbg_pool_lock);
    if (mdbg_closed_map && !atomic_flag_test_and_set(&announced))
        TELL_EVERY_MODE(pools_started);
    busy_end(false);
    if (request->found.incomplete && !atomic_flag_test_and_set(&said))
        mdbg_notice("memory ran out, so the records of pools are incomplete");
    if (count > 0)
        mdbg_raise_all(call, (struct finding *)findings->items, count);
    mdbg_array_free(findings);
    return count;
}

void mdbg_pools_lose_memory(const struct call *call, struct range range)
{
    struct pool_request request;
    if (thread_is_busy())
        return;
    enter(&request, call);
    mdbg_memory_leaves(&request, range);
    if (!span_at(range.start))
        mdbg_backing_recheck(true);
    mdbg_pool_request_finish(&request, call);
}

size_t mdbg_validate_pools(const struct call *call)
{
    struct pool_request request;
    enter(&request, call);
    mdbg_pools_validate(&request);
    return mdbg_pool_request_finish(&request, call);
}

size_t mdbg_room_in_pools(uintptr_t address, size_t room)
{
    struct range range = range_from(address, room);
    if (thread_is_busy())
        return room;
    lock_take(&mdbg_pool_lock);
    uintptr_t end = mdbg_first_noaccess(range);
    lock_release(&mdbg_pool_lock);
    return end == range.end ? room : end - address;
}

void mdbg_explain_access(struct access access, struct finding *finding)
{
    struct pool_request request;
    bool explained = false;
    if (mdbg_pools_in_use && !thread_is_busy()) {
        enter(&request, NULL);
        explained = mdbg_diagnose_closed_access(access, finding);
        mdbg_pool_request_finish(&request, NULL);
    }
    if (explained)
        return;
    finding->fault = FAULT_NONE;
    if (max_size(access.length, 1) > room_at(access.address))
        mdbg_diagnose_access(access, finding);
    else if (access.length > 0)
        mdbg_diagnose_far_access(access, finding);
}
