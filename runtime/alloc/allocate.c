#include "alloc/allocate.h"

#include "alloc/host.h"
#include "alloc/release.h"
#include "base/options.h"
#include "call/mode.h"
#include "check/guards.h"
#include "check/written_pages.h"
#include "heap/page_map.h"
#include "heap/singles.h"
#include "heap/spans.h"
#include "os/memory.h"
#include "os/process.h"
#include "report/unchecked.h"

#include <errno.h>

/* No address space is this large, and sums of such sizes cannot overflow. */
#define MOST_BYTES ((size_t)1 << 60)

static bool fits_a_slab(struct request request)
{
    /* A program may protect the pages of such a block, and those must hold nothing else. */
    bool whole_pages = request.alignment >= mdbg_page_size() && request.size >= mdbg_page_size();
    return !request.fence && !whole_pages &&
           slab_bytes_for(request.size + request.headroom, request.alignment) <= LARGEST_SLOT;
}

static uintptr_t try_to_allocate(struct request request, bool *lacks_fence)
{
    struct work work = work_begin();
    TELL_MODES(shape_request, &request, arena_next_number(work.arena, request.own));
    if (request.fence == FENCE_AFTER && request.alignment == 0)
        request.alignment = request.fence_alignment;
    if (request.fence != FENCE_AFTER)
        request.alignment = max_size(request.alignment, BLOCK_ALIGNMENT);
    uintptr_t body = 0;
    if (request.fence && mdbg_can_fence())
        body = mdbg_single_allocate(work.arena, request);
    *lacks_fence = request.fence && !(body && span_at(body)->fenced);
    if (!body) {
        request.fence = FENCE_OFF;
        request.alignment = max_size(request.alignment, BLOCK_ALIGNMENT);
        body = fits_a_slab(request) ? mdbg_slab_allocate(work.arena, &request)
                                    : mdbg_single_allocate(work.arena, request);
    }
    if (!work.was_busy && mdbg_layout.fills_new_blocks)
        mdbg_note_slot_written(body);
    work_end(work);
    return body;
}

static void say_that_fences_ran_out(void)
{
    mdbg_report_unchecked(
        UNCHECKED_FENCES,
        mdbg_can_seal()
            ? "this system allows no more fences until others are freed; Linux "
              "6.13 without mlockall, or a higher vm.max_map_count or ulimit -v, allows more"
            : "a seccomp filter forbids them");
}

void *mdbg_allocation_failed(const struct call *call, size_t size)
{
    TELL_MODES(allocated, call, 0, size);
    errno = ENOMEM;
    return NULL;
}

void mdbg_announce_block(const struct call *call, uintptr_t body, size_t size)
{
    struct slot slot;
    TELL_MODES(allocated, call, body, size);
    if (modes_on() && live_block_at(body, &slot))
        TELL_MODES(block_added, call, mdbg_block_info(slot));
}

void *mdbg_allocate_begun(const struct call *call, struct request request)
{
    bool lacks_fence;
    request.site = call->site;
    request.own = call->own;
    if (request.size > MOST_BYTES || request.alignment > MOST_BYTES)
        return mdbg_allocation_failed(call, request.size);
    uintptr_t body = try_to_allocate(request, &lacks_fence);
    if (!body && mdbg_trimming_could_make_room(request.size + request.alignment)) {
        mdbg_release_spare_memory(call);
        request.headroom = 0;
        body = try_to_allocate(request, &lacks_fence);
    }
    if (!body)
        return mdbg_allocation_failed(call, request.size);
    if (lacks_fence)
        say_that_fences_ran_out();
    mdbg_announce_block(call, body, request.size);
    return pointer_to(body);
}

void *mdbg_allocate(struct call call, struct request request)
{
    if (!mdbg_call_begin(&call, true))
        return mdbg_host_allocate(request);
    if (must_fail(&call, request.size))
        return mdbg_allocation_failed(&call, request.size);
    /* It may be only the site that took longer to find. */
    void *block =
        request.alignment == 0 ? allocate_fast(&call, request.size, request.zeroed) : NULL;
    return block ? block : mdbg_allocate_begun(&call, request);
}

void mdbg_adopt(const struct call *call, struct slot slot)
{
    struct block *block = slot.block;
    struct work work = work_begin();
    bool was_own = block->status & BLOCK_OWN;
    if (was_own) {
        block->origin = block_number(block) << SITE_BITS | call->site;
    } else {
        block->origin = arena_count_allocation(work.arena, call->site, true, size_of(slot));
        block->status |= BLOCK_OWN;
    }
    work_end(work);
    /* Fault injection cannot reach into a library, so it has not missed this site. */
    mdbg_site(mdbg_site(call->site)->plain)->registered = false;
    if (!was_own)
        TELL_MODES(block_added, call, mdbg_block_info(slot));
}

static bool is_power_of_two(size_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

static void *refuse_alignment(void)
{
    errno = EINVAL;
    return NULL;
}

void *mdbg_memalign(struct call call, size_t alignment, size_t size)
{
    size_t rounded = BLOCK_ALIGNMENT;
    if (alignment > (SIZE_MAX / 2) + 1 ||
        (!mdbg_libc_is_glibc() && (alignment & (alignment - 1)) != 0))
        return refuse_alignment();
    while (rounded < alignment)
        rounded *= 2;
    return mdbg_allocate(call, (struct request){.size = size, .alignment = rounded});
}

void *mdbg_pvalloc(struct call call, size_t size)
{
    size_t page_size = mdbg_page_size();
    return mdbg_memalign(call, page_size, size > MOST_BYTES ? size : round_up(size, page_size));
}

void *mdbg_aligned_alloc(struct call call, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) && mdbg_glibc_is_at_least(38))
        return refuse_alignment();
    return mdbg_memalign(call, alignment, size);
}

int mdbg_posix_memalign(struct call call, void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *block = mdbg_memalign(call, alignment, size);
    if (!block)
        return ENOMEM;
    *result = block;
    return 0;
}
