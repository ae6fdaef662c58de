#include "pools/records.h"

#include "heap/records.h"

struct lock mdbg_pool_lock;
bool mdbg_pools_in_use;

static struct interval *pools;
static struct interval *live_chunks;
static struct record_store pool_store;
static struct record_store chunk_store;
static uint64_t last_number[2]; /* of chunks, of ranges */

static struct pool *emptied(struct pool *pool)
{
    pool->chunks = (struct link){&pool->chunks, &pool->chunks};
    pool->noaccess = (struct link){&pool->noaccess, &pool->noaccess};
    return pool;
}

struct pool *mdbg_loose_pool(void)
{
    static struct pool loose;
    return loose.chunks.next ? &loose : emptied(&loose);
}

/* An anchor is any value, and the highest would not fit in a range. */
static struct range key_for(uintptr_t anchor)
{
    anchor = min_size(anchor, UINTPTR_MAX - 1);
    return (struct range){anchor, anchor + 1};
}

struct pool *mdbg_pool_find(uintptr_t anchor)
{
    return (struct pool *)mdbg_intervals_find(pools, key_for(anchor), NULL, NULL);
}

struct pool *mdbg_pool_add(uintptr_t anchor)
{
    struct pool *pool = mdbg_store_take(&pool_store, sizeof *pool);
    if (!pool)
        return NULL;
    pool->anchor.range = key_for(anchor);
    mdbg_intervals_add(&pools, &pool->anchor);
    return emptied(pool);
}

void mdbg_pool_move(struct pool *pool, uintptr_t anchor)
{
    mdbg_intervals_remove(&pools, &pool->anchor);
    pool->anchor.range = key_for(anchor);
    mdbg_intervals_add(&pools, &pool->anchor);
}

void mdbg_pool_remove(struct pool *pool)
{
    mdbg_intervals_remove(&pools, &pool->anchor);
    mdbg_store_return(&pool_store, pool);
}

struct chunk *mdbg_chunk_new(struct pool *pool, struct range body, bool is_range, uint32_t site)
{
    struct chunk *chunk = mdbg_store_take(&chunk_store, sizeof *chunk);
    if (chunk)
        *chunk = (struct chunk){.body.range = body,
                                .pool = pool,
                                .number = ++last_number[is_range],
                                .allocated_at = site,
                                .users = 1,
                                .is_range = is_range};
    return chunk;
}

void mdbg_chunk_drop(struct chunk *chunk)
{
    if (--chunk->users == 0)
        mdbg_store_return(&chunk_store, chunk);
}

void mdbg_chunk_enlist(struct chunk *chunk)
{
    mdbg_intervals_add(&live_chunks, &chunk->body);
    link_after(chunk->pool->chunks.previous, &chunk->in_pool);
}

void mdbg_chunk_delist(struct chunk *chunk)
{
    mdbg_intervals_remove(&live_chunks, &chunk->body);
    link_remove(&chunk->in_pool);
}

struct chunk *mdbg_chunk_find(struct range range, interval_test *accepts, void *context)
{
    return (struct chunk *)mdbg_intervals_find(live_chunks, range, accepts, context);
}

struct search {
    const struct pool *pool;
    uintptr_t address;
    struct chunk *newest;
};

static bool keep_newest(struct interval *interval, void *context)
{
    struct search *search = context;
    struct chunk *chunk = (struct chunk *)interval;
    if (chunk->pool == search->pool && interval->range.start == search->address &&
        (!search->newest || chunk->number > search->newest->number))
        search->newest = chunk;
    return false;
}

struct chunk *mdbg_chunk_at(const struct pool *pool, uintptr_t address)
{
    struct search search = {pool, address, NULL};
    mdbg_chunk_find((struct range){address, address + 1}, keep_newest, &search);
    return search.newest;
}

uint64_t mdbg_chunk_watermark(void)
{
    return last_number[false] + 1;
}
