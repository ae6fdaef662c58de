#include "heap/singles.h"

#include "base/options.h"
#include "heap/spans.h"
#include "os/memory.h"

/* Wider guards cost a large block next to nothing. */
enum {
    LEAST_LOW_GUARD = 64,
    LEAST_HIGH_GUARD = 256
};

/* Filling makes memory resident that the program may never touch. So a large block is filled only
 * this far, and only to the end of a page while many are live. */
enum {
    MOST_FILLED = LARGEST_SLOT,
    MANY_SINGLES = 1024
};

static atomic_size_t live_singles;
static atomic_size_t live_fences;
static atomic_bool fences_used;

static size_t high_guard(void)
{
    return max_size(mdbg_layout.high_guard, LEAST_HIGH_GUARD);
}

static size_t low_guard(void)
{
    return max_size(mdbg_layout.low_guard, LEAST_LOW_GUARD);
}

static struct range pages_around(struct range range)
{
    return (struct range){round_down(range.start, mdbg_page_size()),
                          round_up(range.end, mdbg_page_size())};
}

static struct extent place(uintptr_t start, struct request request)
{
    size_t page_size = mdbg_page_size();
    uintptr_t first_page = start + page_size;
    if (request.fence == FENCE_BEFORE) {
        uintptr_t body = round_up(first_page, max_size(request.alignment, page_size));
        return (struct extent){{body, body + request.size + high_guard()},
                               {body, body + request.size}};
    }
    uintptr_t body =
        round_up((request.fence ? first_page : start) + low_guard(), request.alignment);
    uintptr_t end = body + request.size + high_guard();
    if (request.fence == FENCE_AFTER) {
        end = round_up(body + request.size, page_size);
        body = round_down(end - request.size, request.alignment);
    }
    return (struct extent){{body - low_guard(), end}, {body, body + request.size}};
}

static bool put_up_fence(const struct span *span)
{
    struct range open = pages_around(span->single.extent.whole);
    if (mdbg_seal((struct range){span->range.start, open.start}) &&
        mdbg_seal((struct range){open.end, span->range.end})) {
        live_fences++;
        fences_used = true;
        return true;
    }
    mdbg_unseal(span->range);
    return false;
}

static void fill_new_bytes(struct range range)
{
    size_t most = max_size(MOST_FILLED, mdbg_layout.large_fill / (1 + (live_singles / 16)));
    if (!mdbg_layout.fills_whole_blocks && length_of(range) > most)
        range.end = live_singles > MANY_SINGLES
                        ? min_size(range.end, round_up(range.start + 1, mdbg_page_size()))
                        : range.start + most;
    if (mdbg_layout.fills_new_blocks)
        fill_range(range, byte_of(mdbg_layout.new_pattern));
}

uintptr_t mdbg_single_allocate(struct arena *arena, struct request request)
{
    size_t margins = low_guard() + high_guard() + (request.fence ? 4 * mdbg_page_size() : 0);
    struct span *span =
        mdbg_span_obtain(margins + request.alignment + request.size + request.headroom, false);
    if (!span)
        return 0;
    struct extent extent = place(span->range.start, request);
    live_singles++;
    span->single.extent = extent;
    span->fenced = request.fence && put_up_fence(span);
    if (!request.zeroed)
        fill_new_bytes(extent.body);
    else if (!span->zeroed)
        fill_range(extent.body, 0);
    fill_range(low_guard_of(extent), GUARD_BYTE);
    fill_range(high_guard_of(extent), GUARD_BYTE);
    /* No fence stops an access that jumps the guard and stays in its page. */
    if (request.fence == FENCE_BEFORE)
        fill_range((struct range){extent.whole.end, pages_around(extent.whole).end}, GUARD_BYTE);
    span->single.block = (struct block){
        .status = BLOCK_LIVE | (request.own ? BLOCK_OWN : 0),
        .origin = arena_count_allocation(arena, request.site, request.own, request.size)};
    span->blocks = &span->single.block;
    span->used_slots = 1;
    span->kind = SPAN_SINGLE;
    return extent.body.start;
}

void mdbg_single_retire(struct arena *arena, struct span *span)
{
    live_singles--;
    live_fences -= span->fenced;
    if (!span->region)
        span->sealed = mdbg_seal_by_mapping(span->range);
    else if (span->fenced)
        span->sealed = mdbg_seal(span->range);
    if (!span->sealed) {
        /* A coroutine's stack, say, may have been given a guard page. */
        (span->fenced ? mdbg_unseal : mdbg_make_writable)(span->range);
        fill_range(span->single.extent.whole, byte_of(mdbg_layout.freed_pattern));
    }
    struct quarantine *queue =
        &arena->quarantines[span->sealed ? QUARANTINE_SEALED : QUARANTINE_LARGE];
    if (!quarantine_add(queue, spare_slot(span->blocks, span->range.start, 0),
                        span->range.end - span->range.start))
        mdbg_span_release(span);
}

bool mdbg_singles_overflow(const struct arena *arena, int queue)
{
    const struct quarantine *quarantine = &arena->quarantines[queue];
    size_t held_back = mdbg_layout.quarantine_bytes;
    if (quarantine_count(quarantine) == 0 || held_back == 0)
        return quarantine_count(quarantine) > 0;
    if (queue == QUARANTINE_LARGE)
        return quarantine->bytes > 2 * held_back && quarantine_count(quarantine) > 1;
    /* Sealed blocks take address space only. */
    size_t budget = max_size(held_back, (size_t)(fences_used ? 16 * 1024 : 256) * MIB);
    return quarantine->bytes > mdbg_address_space_limit() / 16 ||
           (quarantine->bytes > budget && quarantine_count(quarantine) > 1);
}

bool mdbg_resize_in_place(struct slot slot, size_t size)
{
    struct span *span = slot.span;
    struct extent extent = extent_of(slot);
    bool single = span->kind == SPAN_SINGLE;
    size_t room =
        (single ? span->range.end - high_guard() : extent.whole.end - mdbg_layout.high_guard);
    uintptr_t old_end = extent.body.end;
    extent.body.end = extent.body.start + size;
    if (span->fenced || extent.body.end > room || size < (room - extent.body.start) / 2)
        return false;
    if (extent.body.end > old_end)
        fill_new_bytes((struct range){old_end, extent.body.end});
    if (single) {
        extent.whole.end = extent.body.end + high_guard();
        span->single.extent = extent;
    } else {
        slot.block->size = (uint16_t)size;
    }
    fill_range(high_guard_of(extent), GUARD_BYTE);
    return true;
}

void mdbg_move_body(struct slot from, struct slot to, size_t bytes)
{
    uintptr_t source = extent_of(from).body.start;
    uintptr_t target = extent_of(to).body.start;
    size_t page_size = mdbg_page_size();
    if (from.span->region || to.span->region || mdbg_layout.fills_whole_blocks) {
        memcpy(pointer_to(target), pointer_to(source), bytes);
        return;
    }
    uintptr_t discarded = round_up(source, page_size);
    for (size_t done = 0; done < bytes;) {
        struct range piece = {source + done,
                              min_size(source + bytes, round_up(source + done + 1, page_size))};
        /* Pages that were never used stay that way. */
        if (done < MOST_FILLED || !mdbg_all_bytes_are(piece, 0))
            memcpy(pointer_to(target + done), pointer_to(piece.start), piece.end - piece.start);
        done = piece.end - source;
        if (piece.end >= discarded + MIB) {
            mdbg_discard((struct range){discarded, discarded + MIB});
            discarded += MIB;
        }
    }
}

bool mdbg_can_fence(void)
{
    /* Under `ulimit -v`, most of the address space is left for blocks without fences. */
    static size_t limit;
    if (limit == 0)
        limit = mdbg_address_space_limit() / 3 / UNIT_BYTES;
    return live_fences < min_size(limit, mdbg_sealing_limit()) && mdbg_can_seal();
}

bool mdbg_take_down_fence(struct span *span, uintptr_t address)
{
    if (!span->fenced && !span->sealed)
        return false;
    mdbg_unseal(span->range);
    span->blocks->status |= BLOCK_REPORTED;
    return mdbg_readable(address);
}

bool mdbg_fences_used(void)
{
    return fences_used;
}
