#include "check/closed.h"

#include "check/guards.h"
#include "check/pointers.h"
#include "os/memory.h"

enum {
    SMALLEST_COPY_SHIFT = 4,
    LARGEST_COPY_SHIFT = 16,
    LARGEST_COPY = 1 << LARGEST_COPY_SHIFT
};

/* These never overlap. */
struct closed {
    struct interval bytes;
    struct link in_pool;  /* unless it is a red zone */
    struct chunk *origin; /* NULL for a red zone */
    unsigned char *copy;  /* NULL if every byte is `fill` */
    uint32_t copy_offset; /* of the first byte still watched */
    struct ground ground;
    uint8_t copy_shift;
    unsigned char fill;
    bool was_zeros;
    bool spent; /* reported, or its memory has gone */
};

static struct interval *all_closed;
static struct record_store closed_store;
static struct record_store copy_stores[LARGEST_COPY_SHIFT + 1];

struct finding *mdbg_harvest_add(struct harvest *harvest)
{
    static struct finding dummy;
    struct finding *finding = mdbg_array_push(&harvest->findings, sizeof *finding);
    harvest->incomplete |= !finding;
    return memset(finding ? finding : &dummy, 0, sizeof dummy);
}

struct block_facts mdbg_facts_of_chunk(const struct chunk *chunk)
{
    return (struct block_facts){.address = chunk->body.range.start,
                                .size = length_of(chunk->body.range),
                                .number = chunk->number,
                                .series = chunk->is_range ? SERIES_RANGE : SERIES_CHUNK,
                                .allocated_at = chunk->allocated_at,
                                .freed_at = chunk->freed_at,
                                .pool_created_at = chunk->pool->created_at,
                                .freed = chunk->freed};
}

static struct closed *first_in(struct range range)
{
    return (struct closed *)mdbg_intervals_find(all_closed, range, NULL, NULL);
}

static const unsigned char *expected_at(const struct closed *closed, uintptr_t address)
{
    return closed->copy ? closed->copy + closed->copy_offset + (address - closed->bytes.range.start)
                        : NULL;
}

static size_t cost_of(const struct closed *closed)
{
    return sizeof *closed + sizeof(struct chunk) +
           (closed->copy ? (size_t)1 << closed->copy_shift : 0);
}

/* `model` says all but where the expected bytes are to be kept. */
static bool add(struct closed model, const unsigned char *expected, struct link *place)
{
    struct closed *closed = mdbg_store_take(&closed_store, sizeof *closed);
    size_t length = length_of(model.bytes.range);
    if (!closed)
        return false;
    *closed = model;
    closed->copy_offset = 0;
    for (closed->copy_shift = SMALLEST_COPY_SHIFT;
         expected && (size_t)1 << closed->copy_shift < length;)
        closed->copy_shift++;
    closed->copy = expected ? mdbg_store_take(&copy_stores[closed->copy_shift],
                                              (size_t)1 << closed->copy_shift)
                            : NULL;
    if (closed->copy)
        memcpy(closed->copy, expected, length);
    closed->spent |= expected && !closed->copy;
    mdbg_intervals_add(&all_closed, &closed->bytes);
    if (closed->origin && place) {
        closed->origin->users++;
        closed->origin->pool->closed_cost += cost_of(closed);
        link_after(place, &closed->in_pool);
    }
    return !expected || closed->copy;
}

static void discard(struct closed *closed)
{
    mdbg_intervals_remove(&all_closed, &closed->bytes);
    if (closed->origin) {
        link_remove(&closed->in_pool);
        closed->origin->pool->closed_cost -= cost_of(closed);
        mdbg_chunk_drop(closed->origin);
    }
    if (closed->copy)
        mdbg_store_return(&copy_stores[closed->copy_shift], closed->copy);
    mdbg_store_return(&closed_store, closed);
}

static bool close_gap(struct range gap, struct ground ground, struct chunk *origin)
{
    const unsigned char *bytes = pointer_to(gap.start);
    struct closed model = {
        .bytes.range = gap, .origin = origin, .ground = ground, .fill = bytes[0]};
    bool uniform = mdbg_all_bytes_are(gap, bytes[0]);
    if (uniform && bytes[0] == 0 && !origin &&
        (ground.kind == GROUND_HEAP || (mdbg_writable(gap.start) && mdbg_writable(gap.end - 1)))) {
        model.was_zeros = true;
        model.fill = GUARD_BYTE;
    }
    bool added = add(model, uniform ? NULL : bytes, origin ? origin->pool->closed.previous : NULL);
    if (added && model.was_zeros)
        fill_range(gap, GUARD_BYTE);
    return added;
}

void mdbg_close_range(struct range range, struct ground ground, struct chunk *origin,
                      struct harvest *harvest)
{
    range.end = min_size(range.end, range.start + LARGEST_COPY);
    if (ground.kind == GROUND_UNSAFE || range.start == range.end ||
        !mdbg_ground_readable(ground, range))
        return;
    while (range.start < range.end) {
        const struct closed *next = first_in(range);
        struct range taken = next ? next->bytes.range : (struct range){range.end, range.end};
        if (taken.start > range.start)
            harvest->incomplete |=
                !close_gap((struct range){range.start, taken.start}, ground, origin);
        range.start = taken.end;
    }
}

static bool is_intact(const struct closed *closed, struct range part)
{
    if (!closed->copy)
        return mdbg_all_bytes_are(part, closed->fill);
    return memcmp(pointer_to(part.start), expected_at(closed, part.start), length_of(part)) == 0;
}

static void restore(const struct closed *closed, struct range part)
{
    if (closed->was_zeros && mdbg_ground_readable(closed->ground, part) &&
        is_intact(closed, part) &&
        (closed->ground.kind != GROUND_STACK || mdbg_ground_unchanged(closed->ground, part)))
        fill_range(part, 0);
}

static void shorten(struct closed *closed, struct range kept)
{
    mdbg_intervals_remove(&all_closed, &closed->bytes);
    closed->copy_offset += (uint32_t)(kept.start - closed->bytes.range.start);
    closed->bytes.range = kept;
    mdbg_intervals_add(&all_closed, &closed->bytes);
}

void mdbg_open_range(struct range range)
{
    for (struct closed *closed = first_in(range); closed; closed = first_in(range)) {
        struct range whole = closed->bytes.range;
        struct range below = {whole.start, max_size(range.start, whole.start)};
        struct range above = {min_size(range.end, whole.end), whole.end};
        restore(closed, range_overlap(whole, range));
        if (length_of(below) > 0 && length_of(above) > 0) {
            /* Pools are mostly carved upwards, so the lower part is the cheaper one to copy. */
            struct closed lower = *closed;
            const unsigned char *expected = expected_at(closed, below.start);
            lower.bytes.range = below;
            shorten(closed, above);
            add(lower, expected, &closed->in_pool);
        } else if (length_of(below) > 0 || length_of(above) > 0) {
            shorten(closed, length_of(below) > 0 ? below : above);
        } else {
            discard(closed);
        }
    }
}

struct neighbours {
    struct range touched;
    const struct chunk *nearest;
    size_t distance;
};

static bool keep_nearest(struct interval *interval, void *context)
{
    struct neighbours *search = context;
    const struct chunk *chunk = (const struct chunk *)interval;
    bool below = interval->range.end <= search->touched.start;
    size_t distance = below ? search->touched.start - interval->range.end
                            : interval->range.start - search->touched.end;
    if (!chunk->gone && distance < search->distance && distance <= chunk->red_zone) {
        search->nearest = chunk;
        search->distance = distance;
    }
    return false;
}

/* Red zones are shared, so the bytes that were touched decide whose fault it is. */
static const struct chunk *chunk_to_blame(const struct closed *closed, struct range touched)
{
    struct neighbours search = {touched, closed->origin, SIZE_MAX};
    struct range range = closed->bytes.range;
    size_t reach = closed->origin ? 1 : LARGEST_COPY;
    if (!closed->origin || closed->origin->is_range)
        mdbg_chunk_find(
            (struct range){range.start - min_size(reach, range.start), range.end + reach},
            keep_nearest, &search);
    return search.nearest;
}

static struct range changed_part(const struct closed *closed, struct range part)
{
    while (part.start < part.end && is_intact(closed, (struct range){part.start, part.start + 1}))
        part.start++;
    while (part.start < part.end && is_intact(closed, (struct range){part.end - 1, part.end}))
        part.end--;
    return part;
}

static void describe(const struct closed *closed, struct range changed, struct harvest *harvest)
{
    const struct chunk *chunk = chunk_to_blame(closed, changed);
    if (!chunk)
        return;
    struct finding *finding = mdbg_harvest_add(harvest);
    struct range watched = closed->bytes.range;
    struct extent extent = {watched, chunk->body.range};
    finding->block = mdbg_facts_of_chunk(chunk);
    finding->fault = chunk->freed ? FAULT_FREED_WRITTEN : FAULT_CLOSED_WRITTEN;
    if (chunk != closed->origin) {
        finding->fault = changed.start < extent.body.start ? FAULT_LOW_GUARD : FAULT_HIGH_GUARD;
        extent.whole = (struct range){min_size(watched.start, extent.body.start),
                                      max_size(watched.end, extent.body.end)};
    }
    mdbg_measure_damage(extent, watched, expected_at(closed, watched.start), closed->fill,
                        &finding->damage);
}

struct sweep {
    struct range range;
    struct harvest *harvest;
    uintptr_t damage_end;
};

static bool check_one(struct interval *interval, void *context)
{
    struct sweep *sweep = context;
    struct closed *closed = (struct closed *)interval;
    struct range part = range_overlap(interval->range, sweep->range);
    if (closed->spent || (mdbg_ground_readable(closed->ground, part) && is_intact(closed, part)))
        return false;
    closed->spent = true;
    if (!mdbg_ground_readable(closed->ground, interval->range) ||
        !mdbg_ground_unchanged(closed->ground, part))
        return false;
    struct range changed = changed_part(closed, interval->range);
    /* One write may run on into the next range. */
    if (changed.start != sweep->damage_end)
        describe(closed, changed, sweep->harvest);
    sweep->damage_end = changed.end;
    return false;
}

void mdbg_check_closed(struct range range, struct harvest *harvest)
{
    mdbg_intervals_find(all_closed, range, check_one, &(struct sweep){range, harvest, 0});
}

void mdbg_age_closed(struct pool *pool, size_t most_cost, struct harvest *harvest)
{
    while (pool->closed_cost > most_cost) {
        struct closed *oldest = OWNER_OF(pool->closed.next, struct closed, in_pool);
        check_one(&oldest->bytes, &(struct sweep){oldest->bytes.range, harvest, 0});
        discard(oldest);
    }
}

static bool is_watched(struct interval *interval, void *unused)
{
    (void)unused;
    return !((const struct closed *)interval)->spent;
}

uintptr_t mdbg_first_closed(struct range range)
{
    const struct interval *first = mdbg_intervals_find(all_closed, range, is_watched, NULL);
    return first ? max_size(first->range.start, range.start) : range.end;
}

const struct chunk *mdbg_freed_chunk_at(uintptr_t address)
{
    const struct closed *closed = first_in((struct range){address, address + 1});
    const struct chunk *chunk = closed ? closed->origin : NULL;
    return chunk && chunk->freed && chunk->body.range.start == address ? chunk : NULL;
}

static bool spend(struct interval *interval, void *unused)
{
    (void)unused;
    ((struct closed *)interval)->spent = true;
    return false;
}

static bool holds_start(struct interval *interval, void *innermost)
{
    *(struct interval **)innermost = ((struct chunk *)interval)->gone ? NULL : interval;
    return false;
}

bool mdbg_diagnose_closed_access(struct access access, struct finding *finding)
{
    struct range touched = range_from(access.address, max_size(access.length, 1));
    struct closed *closed =
        (struct closed *)mdbg_intervals_find(all_closed, touched, is_watched, NULL);
    if (!closed)
        return false;
    struct range part = range_overlap(touched, closed->bytes.range);
    /* A library call has not happened yet, so other bytes than expected mean a new owner. */
    if (!mdbg_ground_readable(closed->ground, part) ||
        !mdbg_ground_unchanged(closed->ground, part) ||
        (access.function && closed->ground.kind != GROUND_HEAP && !is_intact(closed, part)))
        return false;
    const struct chunk *chunk = NULL;
    if (part.start > touched.start)
        mdbg_chunk_find((struct range){touched.start, touched.start + 1}, holds_start,
                        (void *)&chunk);
    if (!chunk || chunk->body.range.end > part.start)
        chunk = chunk_to_blame(closed, part);
    if (!chunk)
        return false;
    mdbg_describe_access(access, mdbg_facts_of_chunk(chunk), finding);
    if (chunk->is_range)
        finding->fault = FAULT_CLOSED_USED;
    if (access.kind == ACCESS_WRITE)
        mdbg_intervals_find(all_closed, touched, spend, NULL);
    return true;
}
