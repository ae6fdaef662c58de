/* Data often looks like a fill, so this must be cheap. It is compiled without vector registers. */
#include "access/question.h"

#include "access/loans.h"
#include "arrays/lookup.h"
#include "check/pointers.h"
#include "pools/closed_map.h"
#include "process/crashes.h"

/* String functions read whole words, which is safe since such a word lies within one page. */
ALWAYS_INLINE bool is_aligned_word(const struct question *question)
{
    size_t size = question->size;
    return (*question->site & MEMDEBUG_SITE_WORD) && size >= 4 && (size & (size - 1)) == 0 &&
           (range_asked(question).start & (size - 1)) == 0;
}

ALWAYS_INLINE bool pools_allow(const struct question *question)
{
    struct range range = range_asked(question);
    if (LIKELY(!mdbg_closed_map))
        return true;
    if ((*question->site & MEMDEBUG_SITE_BY_ALLOCATOR) &&
        site_kind(question->site) == MEMDEBUG_SITE_READ)
        return true;
    if (is_aligned_word(question))
        range.end = range.start + 1;
    return !may_be_closed(range);
}

ALWAYS_INLINE bool is_in_likely_block(const struct question *question)
{
    uintptr_t start = range_asked(question).start;
    const struct span *span = likely_span_at(start);
    struct position position;
    return span && find_position(span, start, &position) &&
           question->size <= position.size - position.offset;
}

ALWAYS_INLINE bool heap_allows(const struct question *question)
{
    struct range range = range_asked(question);
    struct slot slot;
    if (is_in_likely_block(question))
        return true;
    if (!slot_at(range.start, &slot)) {
        const struct span *span = span_at(range.start);
        return !(span && span->kind == SPAN_SLAB) && !slot_at(question->last_byte, &slot) &&
               !is_wild_address(range.start);
    }
    size_t inside = length_of(range_overlap(range, extent_of(slot).body));
    return block_state(slot.block) == BLOCK_LIVE &&
           (inside == question->size || (inside > 0 && is_aligned_word(question)));
}

/* In the heap, only a coroutine's stack holds guarded arrays. */
ALWAYS_INLINE bool may_be_on_stack(const struct question *question)
{
    return question->last_byte - (uintptr_t)question < MIB;
}

ALWAYS_INLINE bool arrays_allow(const struct question *question)
{
    struct range range = range_asked(question);
    struct found_array array = {0};
    if (span_at(question->last_byte) && !may_be_on_stack(question))
        return true;
    if (is_aligned_word(question))
        range.end = range.start + 1;
    return !find_array_left_by(range, &array);
}

ALWAYS_INLINE bool is_access(const struct question *question)
{
    return site_kind(question->site) <= MEMDEBUG_SITE_WRITE;
}

ALWAYS_INLINE bool access_is_allowed(const struct question *question)
{
    return is_access(question) && heap_allows(question) && pools_allow(question) &&
           arrays_allow(question) && !mdbg_peek_has_faulted;
}

/* NOLINTBEGIN(clang-diagnostic-excessive-regsave): the linter is not told of the flag */

/* Apart, so that the usual case has few registers to save. */
__attribute__((flatten, noinline)) KEEPS_ALL_REGISTERS static bool
answer_any(const struct question *question)
{
    if (LIKELY(is_loan(question->site) ? mdbg_answer_loan(question) : access_is_allowed(question)))
        return true;
    learn_how_to_save_registers();
    return false;
}

__attribute__((flatten)) KEEPS_ALL_REGISTERS bool
mdbg_answer_quickly(const struct question *question)
{
    bool is_usual = !mdbg_closed_map && !mdbg_peek_has_faulted && is_access(question) &&
                    !may_be_on_stack(question);
    return LIKELY(is_usual && is_in_likely_block(question)) || answer_any(question);
}

/* NOLINTEND(clang-diagnostic-excessive-regsave) */
