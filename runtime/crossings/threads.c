/* Rewritten code comes here with no register saved, so this is compiled without vector registers.
 */
#include "crossings/threads.h"

#include "call/call.h"
#include "heap/page_map.h"

#include <memdebug/accesses.h>
#include <stdio.h>

enum {
    FUNCTION_BITS = 15,
    MOST_FUNCTIONS = 1 << (FUNCTION_BITS - 1)
};

THREAD_LOCAL struct whereabouts mdbg_whereabouts;
atomic_uint mdbg_threads_in_checked_code;
atomic_uint mdbg_doubts;
_Atomic(const unsigned char *) mdbg_last_crossing;
bool mdbg_can_judge_streams;

static _Atomic(uintptr_t) functions[1 << FUNCTION_BITS];
static atomic_uint function_count;

/* The place of the address, or the empty one where it would go. */
ALWAYS_INLINE _Atomic(uintptr_t) *place_of(uintptr_t address)
{
    for (size_t at = address * 0x9e3779b97f4a7c15ULL >> (64 - FUNCTION_BITS);; at++) {
        _Atomic(uintptr_t) *place = &functions[at % COUNT_OF(functions)];
        uintptr_t found = atomic_load_explicit(place, memory_order_relaxed);
        if (found == address || found == 0)
            return place;
    }
}

bool mdbg_is_checked_function(uintptr_t address)
{
    return address != 0 && atomic_load_explicit(place_of(address), memory_order_relaxed) == address;
}

void mdbg_add_checked_function(uintptr_t address)
{
    while (address != 0 && function_count < MOST_FUNCTIONS && !mdbg_is_checked_function(address))
        function_count +=
            atomic_compare_exchange_strong(place_of(address), &(uintptr_t){0}, address);
}

void mdbg_forget_checked_functions(void)
{
    for (size_t i = 0; function_count > 0 && i < COUNT_OF(functions); i++)
        if (functions[i] != 0)
            functions[i] = 0;
    function_count = 0;
}

void mdbg_doubt_heap(void)
{
    unsigned doubts = atomic_load_explicit(&mdbg_doubts, memory_order_relaxed);
    if (doubts != 0)
        mdbg_slow_path |= doubts;
}

void mdbg_enter_checked_code(void)
{
    mdbg_whereabouts.awaited = 0;
    if (mdbg_whereabouts.in_checked_code)
        return;
    mdbg_whereabouts.in_checked_code = true;
    mdbg_threads_in_checked_code++;
}

void mdbg_leave_checked_code(const unsigned char *site)
{
    mdbg_whereabouts.awaited = 0;
    if (!mdbg_whereabouts.in_checked_code)
        return;
    mdbg_whereabouts.in_checked_code = false;
    mdbg_whereabouts.left_at = site;
    atomic_store_explicit(&mdbg_last_crossing, site, memory_order_relaxed);
    mdbg_threads_in_checked_code--;
    mdbg_doubt_heap();
}

#ifdef __GLIBC__

ALWAYS_INLINE bool may_be_written(const void *start, const void *end)
{
    struct slot slot;
    if (!slot_at((uintptr_t)start, &slot))
        return !span_at((uintptr_t)start);
    struct range body = extent_of(slot).body;
    return block_state(slot.block) == BLOCK_LIVE && (uintptr_t)start >= body.start &&
           (uintptr_t)end <= body.end;
}

/* A stream with no descriptor writes to the program's memory, or calls its functions. */
ALWAYS_INLINE bool is_harmless_stream(uintptr_t value)
{
    const FILE *const standard[] = {stdin, stdout, stderr};
    size_t which = value - MEMDEBUG_STANDARD_INPUT;
    const FILE *stream = which < COUNT_OF(standard) ? standard[which] : pointer_to(value);
    return mdbg_can_judge_streams && stream && may_be_written(stream, &stream->_mode + 1) &&
           stream->_fileno >= 0 && may_be_written(stream->_IO_buf_base, stream->_IO_buf_end);
}

#else

ALWAYS_INLINE bool is_harmless_stream(uintptr_t value)
{
    (void)value;
    return false;
}

#endif

/* NOLINTBEGIN(clang-diagnostic-excessive-regsave): the linter is not told of the flag */
__attribute__((flatten)) KEEPS_ALL_REGISTERS bool mdbg_cross(const struct crossing *crossing)
{
    unsigned kind = *crossing->site;
    if (LIKELY(kind == MEMDEBUG_SITE_POINTER && mdbg_is_checked_function(crossing->value)) ||
        (kind == MEMDEBUG_SITE_STREAM && is_harmless_stream(crossing->value)))
        return false;
    /* With no other entry open, all that a jump can reach is checked. */
    if (kind == MEMDEBUG_SITE_JUMP && mdbg_whereabouts.open_entries == 0)
        return false;
    if (kind == MEMDEBUG_SITE_ANNOUNCE) {
        *crossing->gate = 0;
        mdbg_add_checked_function(crossing->value);
        if (crossing->value == 0 || mdbg_whereabouts.awaited != crossing->value)
            return false;
    }
    if (kind == MEMDEBUG_SITE_ANNOUNCE || kind == MEMDEBUG_SITE_RESUME) {
        mdbg_enter_checked_code();
        return false;
    }
    bool was_inside = mdbg_whereabouts.in_checked_code;
    mdbg_leave_checked_code(crossing->site);
    if (was_inside && kind == MEMDEBUG_SITE_POINTER)
        mdbg_whereabouts.awaited = crossing->value;
    return was_inside;
}
/* NOLINTEND(clang-diagnostic-excessive-regsave) */
