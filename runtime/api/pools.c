/* The calls of <memdebug/pool.h>. */
#define MEMDEBUG_POOL_KEEP_MUNMAP

#include "pools/requests.h"

#include "access/ranges.h"
#include "os/memory.h"

#include <memdebug/pool.h>
#include <sys/mman.h>

static struct range bytes_at(const volatile void *address, size_t size)
{
    return range_from((uintptr_t)address, size);
}

void memdebug_pool_create_at(const char *file, int line, const volatile void *anchor,
                             size_t red_zone, int flags)
{
    struct call call = OWN_CALL(file, line, "pool creation");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    mdbg_pool_create(&request, (uintptr_t)anchor, red_zone, flags & MEMDEBUG_POOL_FREES_NESTED);
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_destroy_at(const char *file, int line, const volatile void *anchor)
{
    struct call call = OWN_CALL(file, line, "pool destruction");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool)
        mdbg_pool_destroy(&request, pool);
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_alloc_at(const char *file, int line, const volatile void *anchor,
                            const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "pool allocation");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool && address)
        mdbg_chunk_allocate(&request, pool, bytes_at(address, size), pool->red_zone);
    mdbg_pool_request_finish(&request, &call);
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
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = chunk_named(&request, anchor, address);
    if (chunk)
        mdbg_chunk_free(&request, chunk);
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_trim_at(const char *file, int line, const volatile void *anchor,
                           const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "pool trim");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool)
        mdbg_pool_trim(&request, pool, bytes_at(address, size));
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_move_at(const char *file, int line, const volatile void *anchor,
                           const volatile void *new_anchor)
{
    struct call call = OWN_CALL(file, line, "pool move");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct pool *pool = mdbg_pool_named(&request, (uintptr_t)anchor);
    if (pool)
        mdbg_pool_rename(&request, pool, (uintptr_t)new_anchor);
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_change_at(const char *file, int line, const volatile void *anchor,
                             const volatile void *address, const volatile void *new_address,
                             size_t size)
{
    struct call call = OWN_CALL(file, line, "pool change");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = chunk_named(&request, anchor, address);
    if (chunk)
        mdbg_chunk_change(&request, chunk, bytes_at(new_address, size));
    mdbg_pool_request_finish(&request, &call);
}

int memdebug_pool_exists_at(const char *file, int line, const volatile void *anchor)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ANNOTATION))
        return 0;
    bool exists = mdbg_pool_find((uintptr_t)anchor) != NULL;
    mdbg_pool_request_finish(&request, &call);
    return exists;
}

void memdebug_chunk_alloc_at(const char *file, int line, const volatile void *address, size_t size,
                             size_t red_zone)
{
    struct call call = OWN_CALL(file, line, "chunk allocation");
    struct pool_request request;
    if (!address || !mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    mdbg_chunk_allocate(&request, mdbg_loose_pool(), bytes_at(address, size), red_zone);
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_chunk_free_at(const char *file, int line, const volatile void *address)
{
    struct call call = OWN_CALL(file, line, "chunk free");
    struct pool_request request;
    if (!address || !mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = mdbg_chunk_named(&request, mdbg_loose_pool(), (uintptr_t)address);
    if (chunk)
        mdbg_chunk_free(&request, chunk);
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_chunk_resize_at(const char *file, int line, const volatile void *address,
                              size_t old_size, size_t size)
{
    struct call call = OWN_CALL(file, line, "chunk resize");
    struct pool_request request;
    if (!address || !mdbg_pool_request_begin(&request, &call, ALLOCATOR_CALL))
        return;
    struct chunk *chunk = mdbg_chunk_named(&request, mdbg_loose_pool(), (uintptr_t)address);
    if (chunk && mdbg_chunk_has_size(&request, chunk, old_size))
        mdbg_chunk_change(&request, chunk, bytes_at(address, size));
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_open_at(const char *file, int line, const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ANNOTATION))
        return;
    mdbg_memory_open(&request, bytes_at(address, size));
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_close_at(const char *file, int line, const volatile void *address, size_t size)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (size == 0 || !mdbg_pool_request_begin(&request, &call, ANNOTATION))
        return;
    mdbg_memory_close(&request, bytes_at(address, size));
    mdbg_pool_request_finish(&request, &call);
}

void memdebug_pool_pause_at(const char *file, int line, int pausing)
{
    struct call call = OWN_CALL(file, line, "");
    struct pool_request request;
    if (!mdbg_pool_request_begin(&request, &call, ANNOTATION))
        return;
    mdbg_pools_pause(&request, pausing);
    mdbg_pool_request_finish(&request, &call);
}

void *memdebug_pool_check_at(const char *file, int line, const volatile void *address, size_t size)
{
    const void *start = pointer_to((uintptr_t)address);
    size_t room = usable_bytes(start);
    check_access(&OWN_CALL(file, line, "the checked range"), start, size, ACCESS_READ);
    return size > room ? pointer_to((uintptr_t)address + room) : NULL;
}

int memdebug_pool_munmap(void *address, size_t size)
{
    struct call call = LIBRARY_CALL("munmap");
    if (mdbg_pools_in_use && (uintptr_t)address % mdbg_page_size() == 0 && mdbg_call_locate(&call))
        mdbg_pools_lose_memory(&call, bytes_at(address, round_up(size, mdbg_page_size())));
    return munmap(address, size);
}
