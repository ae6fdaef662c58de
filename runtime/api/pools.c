/* The calls of <memdebug/pool.h>. */
#define MEMDEBUG_POOL_KEEP_MUNMAP

#include "api/pools.h"

#include "api/access.h"
#include "api/errors.h"
#include "api/watch.h"
#include "check/chunks.h"
#include "os/memory.h"
#include "report/output.h"

#include <memdebug/pool.h>
#include <sys/mman.h>

static void enter(struct pool_request *request, const struct call *call)
{
    *request = (struct pool_request){.changed = mdbg_watch_block};
    if (call) {
        request->name = call->function;
        request->site = call->site;
    }
    busy_begin();
    lock_take(&mdbg_pool_lock);
    mdbg_pools_in_use = true;
    mdbg_grounds_recheck(false);
}

enum request_kind {
    ALLOCATOR_CALL,
    ANNOTATION
};

/* If this returns true, `finish` must follow. */
static bool begin(struct pool_request *request, struct call *call, enum request_kind kind)
{
    if (thread_is_busy() ||
        !(kind == ALLOCATOR_CALL ? mdbg_call_begin(call, false) : mdbg_call_locate(call)))
        return false;
    enter(request, call);
    return true;
}

static size_t finish(struct pool_request *request, const struct call *call)
{
    static atomic_flag said = ATOMIC_FLAG_INIT;
    struct array *findings = &request->harvest.findings;
    size_t count = findings->count;
    lock_release(&mdbg_pool_lock);
    busy_end(false);
    if (request->harvest.incomplete && !atomic_flag_test_and_set(&said))
        mdbg_notice("memory ran out, so the records of pools are incomplete");
    if (count > 0)
        mdbg_raise_all(call, (struct finding *)findings->items, count);
    mdbg_array_free(findings);
    return count;
}

static struct range bytes_at(const volatile void *address, size_t size)
{
    return range_from((uintptr_t)address, size);
}

void memdebug_pool_create_at(const char *file, int line, const volatile void *anchor,
                             size_t red_zone, int flags)
{
    struct call call = OWN_CALL(file, line, "pool creation");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    mdbg_pool_create(&request, (uintptr_t)anchor, red_zone, flags & MEMDEBUG_POOL_FREES_NESTED);
    finish(&request, &call);
}

void memdebug_pool_destroy_at(const char *file, int line, const volatile void *anchor)
{
    struct call call = OWN_CALL(file, line, "pool destruction");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool)
        mdbg_pool_destroy(&request, pool);
    finish(&request, &call);
}

void memdebug_pool_alloc_at(const char *file, int line, const volatile void *anchor,
                            const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "pool allocation");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool && address)
        mdbg_chunk_allocate(&request, pool, bytes_at(address, size), pool->red_zone);
    finish(&request, &call);
}

static struct chunk *chunk_named(struct pool_request *request, const volatile void *anchor,
                                 const volatile void *address)
{
    const struct pool *pool = mdbg_pool_named(request, (uintptr_t)anchor);
    return pool ? mdbg_chunk_named(request, pool, (uintptr_t)address) : NULL;
}

void memdebug_pool_free_at(const char *file, int line, const volatile void *anchor,
                           const volatile void *address)
{
    struct call call = OWN_CALL(file, line, "pool free");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = chunk_named(&request, anchor, address);
    if (chunk)
        mdbg_chunk_free(&request, chunk);
    finish(&request, &call);
}

void memdebug_pool_trim_at(const char *file, int line, const volatile void *anchor,
                           const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "pool trim");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool)
        mdbg_pool_trim(&request, pool, bytes_at(address, size));
    finish(&request, &call);
}

void memdebug_pool_move_at(const char *file, int line, const volatile void *anchor,
                           const volatile void *new_anchor)
{
    struct call call = OWN_CALL(file, line, "pool move");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool)
        mdbg_pool_rename(&request, pool, (uintptr_t)new_anchor);
    finish(&request, &call);
}

void memdebug_pool_change_at(const char *file, int line, const volatile void *anchor,
                             const volatile void *address, const volatile void *new_address,
                             size_t size)
{
    struct call call = OWN_CALL(file, line, "pool change");
    struct pool_request request;
    if (!begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = chunk_named(&request, anchor, address);
    if (chunk)
        mdbg_chunk_change(&request, chunk, bytes_at(new_address, size));
    finish(&request, &call);
}

int memdebug_pool_exists_at(const char *file, int line, const volatile void *anchor)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (!begin(&request, &call, ANNOTATION))
        return 0;
    bool exists = mdbg_pool_find((uintptr_t)anchor) != NULL;
    finish(&request, &call);
    return exists;
}

void memdebug_chunk_alloc_at(const char *file, int line, const volatile void *address, size_t size,
                             size_t red_zone)
{
    struct call call = OWN_CALL(file, line, "chunk allocation");
    struct pool_request request;
    if (!address || !begin(&request, &call, ALLOCATOR_CALL))
        return;
    mdbg_chunk_allocate(&request, mdbg_loose_pool(), bytes_at(address, size), red_zone);
    finish(&request, &call);
}

void memdebug_chunk_free_at(const char *file, int line, const volatile void *address)
{
    struct call call = OWN_CALL(file, line, "chunk free");
    struct pool_request request;
    if (!address || !begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = mdbg_chunk_named(&request, mdbg_loose_pool(), (uintptr_t)address);
    if (chunk)
        mdbg_chunk_free(&request, chunk);
    finish(&request, &call);
}

void memdebug_chunk_resize_at(const char *file, int line, const volatile void *address,
                              size_t old_size, size_t size)
{
    struct call call = OWN_CALL(file, line, "chunk resize");
    struct pool_request request;
    if (!address || !begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = mdbg_chunk_named(&request, mdbg_loose_pool(), (uintptr_t)address);
    if (chunk && mdbg_chunk_has_size(&request, chunk, old_size))
        mdbg_chunk_change(&request, chunk, bytes_at(address, size));
    finish(&request, &call);
}

void memdebug_pool_open_at(const char *file, int line, const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (!begin(&request, &call, ANNOTATION))
        return;
    mdbg_memory_open(&request, bytes_at(address, size));
    finish(&request, &call);
}

void memdebug_pool_close_at(const char *file, int line, const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (size == 0 || !begin(&request, &call, ANNOTATION))
        return;
    mdbg_memory_close(&request, bytes_at(address, size));
    finish(&request, &call);
}

void memdebug_pool_pause_at(const char *file, int line, int pausing)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (!begin(&request, &call, ANNOTATION))
        return;
    mdbg_pools_pause(&request, pausing);
    finish(&request, &call);
}

void *memdebug_pool_check_at(const char *file, int line, const volatile void *address, size_t size)
{
    const void *start = pointer_to((uintptr_t)address);
    size_t room = usable_bytes(start);
    check_access(&OWN_CALL(file, line, "the checked range"), start, size, ACCESS_READ);
    return size > room ? pointer_to((uintptr_t)address + room) : NULL;
}

void mdbg_pools_lose_memory(const struct call *call, struct range range)
{
    struct pool_request request;
    if (thread_is_busy())
        return;
    enter(&request, call);
    mdbg_memory_leaves(&request, range);
    if (!span_at(range.start))
        mdbg_grounds_recheck(true);
    finish(&request, call);
}

int memdebug_pool_munmap(void *address, size_t size)
{
    struct call call = LIBRARY_CALL("munmap");
    if (mdbg_pools_in_use && (uintptr_t)address % mdbg_page_size() == 0 && mdbg_call_locate(&call))
        mdbg_pools_lose_memory(&call, bytes_at(address, round_up(size, mdbg_page_size())));
    return munmap(address, size);
}

size_t mdbg_validate_pools(const struct call *call)
{
    struct pool_request request;
    enter(&request, call);
    mdbg_pools_validate(&request);
    return finish(&request, call);
}

size_t mdbg_room_in_pools(uintptr_t address, size_t room)
{
    struct range range = range_from(address, room);
    if (thread_is_busy())
        return room;
    lock_take(&mdbg_pool_lock);
    uintptr_t end = mdbg_first_closed(range);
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
        finish(&request, NULL);
    }
    if (explained)
        return;
    finding->fault = FAULT_NONE;
    if (max_size(access.length, 1) > room_at(access.address))
        mdbg_diagnose_access(access, finding);
}
