#include "pools/chunks.h"

#include "call/mode.h"
#include "heap/layout.h"

enum {
    WIDEST_RED_ZONE = 4 * KIB,
    LEAST_NOACCESS_COST = 4 * MIB
};

static int pauses;

static struct finding *add_finding(struct pool_request *request, enum fault fault)
{
    struct finding *finding = mdbg_finding_list_add(&request->found);
    finding->fault = fault;
    finding->access.function = request->name;
    return finding;
}

struct pool *mdbg_pool_named(struct pool_request *request, uintptr_t anchor)
{
    struct pool *pool = mdbg_pool_find(anchor);
    if (!pool)
        add_finding(request, FAULT_POOL_UNKNOWN)->access.other = anchor;
    return pool;
}

struct chunk *mdbg_chunk_named(struct pool_request *request, const struct pool *pool,
                               uintptr_t address)
{
    struct chunk *chunk = mdbg_chunk_at(pool, address);
    if (chunk)
        return chunk;
    const struct chunk *freed = mdbg_freed_chunk_at(address);
    struct finding *finding = add_finding(request, FAULT_CHUNK_UNKNOWN);
    finding->access.address = address;
    finding->block.pool_created_at = pool->created_at;
    if (freed && freed->pool == pool) {
        finding->fault = FAULT_DOUBLE_FREE;
        finding->block = mdbg_chunk_info(freed);
    }
    return NULL;
}

static bool is_taken(struct pool_request *request, uintptr_t anchor)
{
    const struct pool *pool = mdbg_pool_find(anchor);
    if (pool) {
        struct finding *finding = add_finding(request, FAULT_POOL_DUPLICATE);
        finding->access.other = anchor;
        finding->block.pool_created_at = pool->created_at;
    }
    return pool != NULL;
}

void mdbg_pool_create(struct pool_request *request, uintptr_t anchor, size_t red_zone,
                      bool frees_nested)
{
    if (is_taken(request, anchor))
        return;
    struct pool *pool = mdbg_pool_add(anchor);
    request->found.incomplete |= !pool;
    if (!pool)
        return;
    pool->red_zone = red_zone;
    pool->created_at = request->site;
    pool->frees_nested = frees_nested;
}

void mdbg_pool_rename(struct pool_request *request, struct pool *pool, uintptr_t anchor)
{
    if (mdbg_pool_find(anchor) != pool && !is_taken(request, anchor))
        mdbg_pool_move(pool, anchor);
}

static bool encloses(struct range outer, struct range inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

struct zones {
    const struct chunk *chunk;
    struct range low;
    struct range high;
};

static struct zones zones_of(const struct chunk *chunk)
{
    struct range body = chunk->body.range;
    return (struct zones){chunk,
                          {body.start - min_size(chunk->red_zone, body.start), body.start},
                          range_from(body.end, chunk->red_zone)};
}

static struct range span_of(struct zones zones)
{
    return (struct range){zones.low.start, zones.high.end};
}

static void clip(struct zones *zones, struct range bounds)
{
    zones->low = range_overlap(zones->low, bounds);
    zones->high = range_overlap(zones->high, bounds);
}

/* A zone stays inside a chunk that holds its own, and outside any other. */
static bool keep_clear_of(struct interval *other, void *context)
{
    struct zones *zones = context;
    struct range body = zones->chunk->body.range;
    if (other == &zones->chunk->body || ((struct chunk *)other)->gone ||
        length_of(other->range) == 0)
        return false;
    if (encloses(other->range, body) && ((struct chunk *)other)->pool != zones->chunk->pool)
        clip(zones, other->range);
    else if (other->range.start < body.start)
        clip(zones, (struct range){other->range.end, UINTPTR_MAX});
    else if (other->range.end > body.end)
        clip(zones, (struct range){0, other->range.start});
    return false;
}

/* Only a pool's end tells that a stack frame's memory is no longer a pool's. */
static struct backing backing_for(const struct pool *pool, struct range range, struct range *bounds)
{
    struct backing backing = mdbg_backing_under(range, bounds);
    bool unsure = backing.kind == BACKING_STACK && pool == mdbg_loose_pool();
    return pauses > 0 || unsure ? (struct backing){0} : backing;
}

void mdbg_memory_open(struct pool_request *request, struct range range)
{
    mdbg_check_noaccess(range, &request->found);
    mdbg_open_range(range);
}

static void put_up_zones(struct pool_request *request, const struct chunk *chunk)
{
    struct zones zones = zones_of(chunk);
    struct range bounds;
    struct backing backing = backing_for(chunk->pool, chunk->body.range, &bounds);
    if (chunk->red_zone == 0)
        return;
    struct range near = span_of(zones);
    clip(&zones, bounds);
    mdbg_chunk_find(near, keep_clear_of, &zones);
    for (int side = 0; side < 2; side++) {
        struct range zone = side == 0 ? zones.low : zones.high;
        mdbg_memory_open(request, zone);
        mdbg_close_range(zone, backing, NULL, &request->found);
    }
}

/* Leaves the part of a zone that a neighbour shares. */
static bool spare_shared(struct interval *other, void *context)
{
    struct zones *zones = context;
    struct zones theirs = zones_of((struct chunk *)other);
    struct range body = zones->chunk->body.range;
    if (other == &zones->chunk->body || theirs.chunk->gone)
        return false;
    if (other->range.end <= body.start)
        zones->low = range_overlap(zones->low, (struct range){theirs.high.end, UINTPTR_MAX});
    else if (other->range.start >= body.end)
        zones->high = range_overlap(zones->high, (struct range){0, theirs.low.start});
    return false;
}

static void take_down_zones(struct pool_request *request, const struct chunk *chunk)
{
    struct zones zones = zones_of(chunk);
    struct range whole = span_of(zones);
    /* Even with no zone, the next bytes may be closed. */
    size_t reach = chunk->red_zone + 1;
    struct range near = {whole.start - min_size(reach, whole.start),
                         range_from(whole.end, reach).end};
    if (chunk->gone)
        return;
    mdbg_check_noaccess(
        range_overlap(near, (struct range){whole.start - (whole.start > 0), whole.end + 1}),
        &request->found);
    if (chunk->red_zone == 0)
        return;
    mdbg_chunk_find(near, spare_shared, &zones);
    mdbg_open_range(zones.low);
    mdbg_open_range(zones.high);
}

static bool clashes(struct interval *interval, void *context)
{
    const struct chunk *other = (const struct chunk *)interval;
    const struct chunk *chunk = context;
    if (other->pool != chunk->pool || other->gone || length_of(interval->range) == 0)
        return false;
    /* An allocator with no pool may serve small chunks from a larger one of its own. */
    return chunk->pool != mdbg_loose_pool() || !encloses(interval->range, chunk->body.range) ||
           length_of(interval->range) == length_of(chunk->body.range);
}

static void settle(struct pool_request *request, struct chunk *chunk)
{
    struct range body = chunk->body.range;
    const struct chunk *other = mdbg_chunk_find(body, clashes, chunk);
    if (other) {
        struct finding *finding = add_finding(request, FAULT_CHUNK_OVERLAP);
        finding->block = mdbg_chunk_info(other);
        finding->access.length = length_of(body);
    }
    mdbg_memory_open(request, body);
    mdbg_chunk_enlist(chunk);
    put_up_zones(request, chunk);
    TELL_MODES(bounds_changed, mdbg_chunk_info(chunk));
}

void mdbg_chunk_allocate(struct pool_request *request, struct pool *pool, struct range body,
                         size_t red_zone)
{
    struct chunk *chunk = mdbg_chunk_new(pool, body, false, request->site);
    request->found.incomplete |= !chunk;
    if (!chunk)
        return;
    chunk->red_zone = (uint32_t)min_size(red_zone, WIDEST_RED_ZONE);
    settle(request, chunk);
}

static void watch(struct pool_request *request, struct chunk *origin)
{
    struct range bounds;
    struct range range = origin->body.range;
    /* The length of a closed range is not to be trusted, so its first page bounds it. */
    struct backing backing =
        backing_for(origin->pool, origin->is_range ? range_from(range.start, 1) : range, &bounds);
    mdbg_close_range(range_overlap(range, bounds), backing, origin, &request->found);
    TELL_MODES(bounds_changed, mdbg_chunk_info(origin));
    mdbg_age_noaccess(origin->pool, max_size(mdbg_layout.quarantine_bytes, LEAST_NOACCESS_COST),
                      &request->found);
}

static void retire(struct pool_request *request, struct chunk *chunk, bool watched)
{
    take_down_zones(request, chunk);
    mdbg_chunk_delist(chunk);
    chunk->freed = true;
    chunk->freed_at = request->site;
    if (watched && !chunk->gone)
        watch(request, chunk);
    mdbg_chunk_drop(chunk);
}

static bool is_loose_within(struct interval *interval, void *outer)
{
    return ((struct chunk *)interval)->pool == mdbg_loose_pool() &&
           encloses(((struct interval *)outer)->range, interval->range);
}

void mdbg_chunk_free(struct pool_request *request, struct chunk *chunk)
{
    while (chunk->pool->frees_nested) {
        struct chunk *nested = mdbg_chunk_find(chunk->body.range, is_loose_within, &chunk->body);
        if (!nested)
            break;
        retire(request, nested, false);
    }
    retire(request, chunk, true);
}

void mdbg_chunk_change(struct pool_request *request, struct chunk *chunk, struct range body)
{
    /* The program may have filled the new place before telling us. */
    mdbg_open_range(body);
    take_down_zones(request, chunk);
    mdbg_chunk_delist(chunk);
    chunk->body.range = body;
    chunk->gone = false;
    settle(request, chunk);
}

bool mdbg_chunk_has_size(struct pool_request *request, const struct chunk *chunk, size_t size)
{
    if (length_of(chunk->body.range) == size)
        return true;
    struct finding *finding = add_finding(request, FAULT_CHUNK_SIZE);
    finding->block = mdbg_chunk_info(chunk);
    finding->access.length = size;
    return false;
}

void mdbg_pool_trim(struct pool_request *request, struct pool *pool, struct range kept)
{
    /* A chunk that is cut moves to the end of the list, where it is met again and left alone. */
    for (struct link *link = pool->chunks.next; link != &pool->chunks;) {
        struct chunk *chunk = OWNER_OF(link, struct chunk, in_pool);
        struct range body = chunk->body.range;
        struct range inside = range_overlap(body, kept);
        link = link->next;
        if (length_of(body) == 0 ? !range_holds(kept, body.start) : length_of(inside) == 0)
            retire(request, chunk, true);
        else if (length_of(inside) < length_of(body) && !chunk->gone)
            mdbg_chunk_change(request, chunk, inside);
    }
}

/* The memory may be in other hands already, so none of it is watched any longer. */
void mdbg_pool_destroy(struct pool_request *request, struct pool *pool)
{
    while (pool->chunks.next != &pool->chunks)
        retire(request, OWNER_OF(pool->chunks.next, struct chunk, in_pool), false);
    mdbg_age_noaccess(pool, 0, &request->found);
    mdbg_pool_remove(pool);
}

void mdbg_memory_close(struct pool_request *request, struct range range)
{
    struct chunk *origin = mdbg_chunk_new(mdbg_loose_pool(), range, true, request->site);
    request->found.incomplete |= !origin;
    if (!origin)
        return;
    watch(request, origin);
    mdbg_chunk_drop(origin);
}

static bool mark_gone(struct interval *interval, void *unused)
{
    (void)unused;
    ((struct chunk *)interval)->gone = true;
    return false;
}

void mdbg_memory_leaves(struct pool_request *request, struct range range)
{
    mdbg_memory_open(request, range);
    mdbg_chunk_find(range, mark_gone, NULL);
}

void mdbg_pools_pause(struct pool_request *request, bool pausing)
{
    if (pausing)
        mdbg_memory_open(request, ALL_ADDRESSES);
    pauses = pausing ? pauses + 1 : pauses - (pauses > 0);
}

void mdbg_pools_validate(struct pool_request *request)
{
    static uint32_t last_site;
    struct array *findings = &request->found.findings;
    mdbg_check_noaccess(ALL_ADDRESSES, &request->found);
    for (size_t i = 0; i < findings->count; i++)
        ((struct finding *)findings->items)[i].intact_at = last_site;
    if (mdbg_site(request->site)->key.file)
        last_site = request->site;
}
