#include "pools/noaccess.h"

#include "check/guards.h"
#include "check/pointers.h"
#include "os/memory.h"
#include "pools/closed_map.h"

enum {
    SMALLEST_COPY_SHIFT = 4,
    LARGEST_COPY_SHIFT = 16,
    LARGEST_COPY = 1 << LARGEST_COPY_SHIFT
};

/* These never overlap. */
struct noaccess {
    struct interval bytes;
    struct link in_pool;  /* unless it is a red zone */
    struct chunk *origin; /* NULL for a red zone */
    unsigned char *copy;  /* NULL if every byte is `fill` */
    uint32_t copy_offset; /* of the first byte still watched */
    struct backing backing;
    uint8_t copy_shift;
    unsigned char fill;
    bool was_zeros;
    bool spent; /* reported, or its memory has gone */
};

static struct interval *all_noaccess;
static struct record_store noaccess_store;
static struct record_store copy_stores[LARGEST_COPY_SHIFT + 1];

struct finding *mdbg_finding_list_add(struct finding_list *found)
{
    static struct finding dummy;
    struct finding *finding = mdbg_array_push(&found->findings, sizeof *finding);
    found->incomplete |= !finding;
    return memset(finding ? finding : &dummy, 0, sizeof dummy);
}

struct block_info mdbg_chunk_info(const struct chunk *chunk)
{
    return (struct block_info){.address = chunk->body.range.start,
                               .size = length_of(chunk->body.range),
                               .number = chunk->number,
                               .series = chunk->is_range ? SERIES_RANGE : SERIES_CHUNK,
                               .allocated_at = chunk->allocated_at,
                               .freed_at = chunk->freed_at,
                               .pool_created_at = chunk->pool->created_at,
                               .freed = chunk->freed};
}

static struct noaccess *first_in(struct range range)
{
    return (struct noaccess *)mdbg_intervals_find(all_noaccess, range, NULL, NULL);
}

static const unsigned char *expected_at(const struct noaccess *noaccess, uintptr_t address)
{
    return noaccess->copy
               ? noaccess->copy + noaccess->copy_offset + (address - noaccess->bytes.range.start)
               : NULL;
}

static size_t cost_of(const struct noaccess *noaccess)
{
    return sizeof *noaccess + sizeof(struct chunk) +
           (noaccess->copy ? (size_t)1 << noaccess->copy_shift : 0);
}

/* `model` says all but where the expected bytes are to be kept. */
static bool add(struct noaccess model, const unsigned char *expected, struct link *place)
{
    struct noaccess *noaccess = mdbg_store_take(&noaccess_store, sizeof *noaccess);
    size_t length = length_of(model.bytes.range);
    if (!noaccess)
        return false;
    *noaccess = model;
    noaccess->copy_offset = 0;
    for (noaccess->copy_shift = SMALLEST_COPY_SHIFT;
         expected && (size_t)1 << noaccess->copy_shift < length;)
        noaccess->copy_shift++;
    noaccess->copy = expected ? mdbg_store_take(&copy_stores[noaccess->copy_shift],
                                                (size_t)1 << noaccess->copy_shift)
                              : NULL;
    if (noaccess->copy)
        memcpy(noaccess->copy, expected, length);
    noaccess->spent |= expected && !noaccess->copy;
    mdbg_intervals_add(&all_noaccess, &noaccess->bytes);
    if (noaccess->origin && place) {
        noaccess->origin->users++;
        noaccess->origin->pool->noaccess_cost += cost_of(noaccess);
        link_after(place, &noaccess->in_pool);
    }
    return !expected || noaccess->copy;
}

static void discard(struct noaccess *noaccess)
{
    mdbg_intervals_remove(&all_noaccess, &noaccess->bytes);
    if (noaccess->origin) {
        link_remove(&noaccess->in_pool);
        noaccess->origin->pool->noaccess_cost -= cost_of(noaccess);
        mdbg_chunk_drop(noaccess->origin);
    }
    if (noaccess->copy)
        mdbg_store_return(&copy_stores[noaccess->copy_shift], noaccess->copy);
    mdbg_store_return(&noaccess_store, noaccess);
}

static bool close_gap(struct range gap, struct backing backing, struct chunk *origin)
{
    const unsigned char *bytes = pointer_to(gap.start);
    struct noaccess model = {
        .bytes.range = gap, .origin = origin, .backing = backing, .fill = bytes[0]};
    bool uniform = mdbg_all_bytes_are(gap, bytes[0]);
    if (uniform && bytes[0] == 0 && !origin &&
        (backing.kind == BACKING_HEAP ||
         (mdbg_writable(gap.start) && mdbg_writable(gap.end - 1)))) {
        model.was_zeros = true;
        model.fill = GUARD_BYTE;
    }
    bool added =
        add(model, uniform ? NULL : bytes, origin ? origin->pool->noaccess.previous : NULL);
    if (added && model.was_zeros)
        fill_range(gap, GUARD_BYTE);
    return added && mdbg_mark_closed(gap, true);
}

void mdbg_close_range(struct range range, struct backing backing, struct chunk *origin,
                      struct finding_list *found)
{
    range.end = min_size(range.end, range.start + LARGEST_COPY);
    if (backing.kind == BACKING_UNSAFE || range.start == range.end ||
        !mdbg_backing_readable(backing, range))
        return;
    while (range.start < range.end) {
        const struct noaccess *next = first_in(range);
        struct range taken = next ? next->bytes.range : (struct range){range.end, range.end};
        if (taken.start > range.start)
            found->incomplete |=
                !close_gap((struct range){range.start, taken.start}, backing, origin);
        range.start = taken.end;
    }
}

static bool is_intact(const struct noaccess *noaccess, struct range part)
{
    if (!noaccess->copy)
        return mdbg_all_bytes_are(part, noaccess->fill);
    return memcmp(pointer_to(part.start), expected_at(noaccess, part.start), length_of(part)) == 0;
}

static void restore(const struct noaccess *noaccess, struct range part)
{
    if (noaccess->was_zeros && mdbg_backing_readable(noaccess->backing, part) &&
        is_intact(noaccess, part) &&
        (noaccess->backing.kind != BACKING_STACK ||
         mdbg_backing_unchanged(noaccess->backing, part)))
        fill_range(part, 0);
}

static void shorten(struct noaccess *noaccess, struct range kept)
{
    mdbg_intervals_remove(&all_noaccess, &noaccess->bytes);
    noaccess->copy_offset += (uint32_t)(kept.start - noaccess->bytes.range.start);
    noaccess->bytes.range = kept;
    mdbg_intervals_add(&all_noaccess, &noaccess->bytes);
}

void mdbg_open_range(struct range range)
{
    for (struct noaccess *noaccess = first_in(range); noaccess; noaccess = first_in(range)) {
        struct range whole = noaccess->bytes.range;
        struct range below = {whole.start, max_size(range.start, whole.start)};
        struct range above = {min_size(range.end, whole.end), whole.end};
        restore(noaccess, range_overlap(whole, range));
        mdbg_mark_closed(range_overlap(whole, range), false);
        if (length_of(below) > 0 && length_of(above) > 0) {
            /* Pools are mostly carved upwards, so the lower part is the cheaper one to copy. */
            struct noaccess lower = *noaccess;
            const unsigned char *expected = expected_at(noaccess, below.start);
            lower.bytes.range = below;
            shorten(noaccess, above);
            add(lower, expected, &noaccess->in_pool);
        } else if (length_of(below) > 0 || length_of(above) > 0) {
            shorten(noaccess, length_of(below) > 0 ? below : above);
        } else {
            discard(noaccess);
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
static const struct chunk *chunk_to_blame(const struct noaccess *noaccess, struct range touched)
{
    struct neighbours search = {touched, noaccess->origin, SIZE_MAX};
    struct range range = noaccess->bytes.range;
    size_t reach = noaccess->origin ? 1 : LARGEST_COPY;
    if (!noaccess->origin || noaccess->origin->is_range)
        mdbg_chunk_find(
            (struct range){range.start - min_size(reach, range.start), range.end + reach},
            keep_nearest, &search);
    return search.nearest;
}

static struct range changed_part(const struct noaccess *noaccess, struct range part)
{
    while (part.start < part.end && is_intact(noaccess, (struct range){part.start, part.start + 1}))
        part.start++;
    while (part.start < part.end && is_intact(noaccess, (struct range){part.end - 1, part.end}))
        part.end--;
    return part;
}

static void describe(const struct noaccess *noaccess, struct range changed,
                     struct finding_list *found)
{
    const struct chunk *chunk = chunk_to_blame(noaccess, changed);
    if (!chunk)
        return;
    struct finding *finding = mdbg_finding_list_add(found);
    struct range watched = noaccess->bytes.range;
    struct extent extent = {watched, chunk->body.range};
    finding->block = mdbg_chunk_info(chunk);
    finding->fault = chunk->freed ? FAULT_FREED_WRITTEN : FAULT_CLOSED_WRITTEN;
    if (chunk != noaccess->origin) {
        finding->fault = changed.start < extent.body.start ? FAULT_LOW_GUARD : FAULT_HIGH_GUARD;
        extent.whole = (struct range){min_size(watched.start, extent.body.start),
                                      max_size(watched.end, extent.body.end)};
    }
    mdbg_measure_damage(extent, watched, expected_at(noaccess, watched.start), noaccess->fill,
                        &finding->damage);
}

struct sweep {
    struct range range;
    struct finding_list *found;
    uintptr_t damage_end;
};

static bool check_one(struct interval *interval, void *context)
{
    struct sweep *sweep = context;
    struct noaccess *noaccess = (struct noaccess *)interval;
    struct range part = range_overlap(interval->range, sweep->range);
    if (noaccess->spent ||
        (mdbg_backing_readable(noaccess->backing, part) && is_intact(noaccess, part)))
        return false;
    noaccess->spent = true;
    if (!mdbg_backing_readable(noaccess->backing, interval->range) ||
        !mdbg_backing_unchanged(noaccess->backing, part))
        return false;
    struct range changed = changed_part(noaccess, interval->range);
    /* One write may run on into the next range. */
    if (changed.start != sweep->damage_end)
        describe(noaccess, changed, sweep->found);
    sweep->damage_end = changed.end;
    return false;
}

void mdbg_check_noaccess(struct range range, struct finding_list *found)
{
    mdbg_intervals_find(all_noaccess, range, check_one, &(struct sweep){range, found, 0});
}

void mdbg_age_noaccess(struct pool *pool, size_t most_cost, struct finding_list *found)
{
    while (pool->noaccess_cost > most_cost) {
        struct noaccess *oldest = OWNER_OF(pool->noaccess.next, struct noaccess, in_pool);
        check_one(&oldest->bytes, &(struct sweep){oldest->bytes.range, found, 0});
        mdbg_mark_closed(oldest->bytes.range, false);
        discard(oldest);
    }
}

static bool is_watched(struct interval *interval, void *unused)
{
    (void)unused;
    return !((const struct noaccess *)interval)->spent;
}

uintptr_t mdbg_first_noaccess(struct range range)
{
    const struct interval *first = mdbg_intervals_find(all_noaccess, range, is_watched, NULL);
    return first ? max_size(first->range.start, range.start) : range.end;
}

const struct chunk *mdbg_freed_chunk_at(uintptr_t address)
{
    const struct noaccess *noaccess = first_in((struct range){address, address + 1});
    const struct chunk *chunk = noaccess ? noaccess->origin : NULL;
    return chunk && chunk->freed && chunk->body.range.start == address ? chunk : NULL;
}

static bool spend(struct interval *interval, void *unused)
{
    (void)unused;
    ((struct noaccess *)interval)->spent = true;
    return false;
}

static bool holds_start(struct interval *interval, void *innermost)
{
    *(struct interval **)innermost = ((struct chunk *)interval)->gone ? NULL : interval;
    return false;
}

static bool diagnose(struct access access, struct range touched, struct finding *finding)
{
    struct noaccess *noaccess =
        (struct noaccess *)mdbg_intervals_find(all_noaccess, touched, is_watched, NULL);
    if (!noaccess)
        return false;
    struct range part = range_overlap(touched, noaccess->bytes.range);
    /* A checked access has not happened yet, so other bytes than expected mean a new owner. */
    if (!mdbg_backing_readable(noaccess->backing, part) ||
        !mdbg_backing_unchanged(noaccess->backing, part) ||
        (access.length > 0 && noaccess->backing.kind != BACKING_HEAP && !is_intact(noaccess, part)))
        return false;
    const struct chunk *chunk = NULL;
    if (part.start > touched.start)
        mdbg_chunk_find((struct range){touched.start, touched.start + 1}, holds_start,
                        (void *)&chunk);
    if (!chunk || chunk->body.range.end > part.start)
        chunk = chunk_to_blame(noaccess, part);
    if (!chunk)
        return false;
    mdbg_describe_access(access, mdbg_chunk_info(chunk), finding);
    if (chunk->is_range)
        finding->fault = FAULT_CLOSED_USED;
    if (access.kind == ACCESS_WRITE && !access.tentative)
        mdbg_intervals_find(all_noaccess, touched, spend, NULL);
    return true;
}

bool mdbg_diagnose_closed_access(struct access access, struct finding *finding)
{
    struct range touched = range_from(access.address, max_size(access.length, 1));
    bool explained = diagnose(access, touched, finding);
    /* The bytes have a new owner, whose accesses need not come here. */
    if (!explained && access.tentative)
        mdbg_mark_closed(touched, false);
    return explained;
}
