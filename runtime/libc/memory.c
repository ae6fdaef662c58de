/* The calls of <memdebug/checked.h> that take a length. */
#include "alloc/allocate.h"
#include "libc/checks.h"

ALWAYS_INLINE void check_move(const struct call *call, size_t room, const void *to,
                              const void *from, size_t length)
{
    check_access(call, from, length, ACCESS_READ);
    check_write(call, room, to, length);
}

ALWAYS_INLINE void check_copy(const struct call *call, size_t room, const void *to,
                              const void *from, size_t length)
{
    check_move(call, room, to, from, length);
    /* Copying an object onto itself is what compilers do for an assignment. */
    if (to != from)
        check_apart(call, to, length, from, length);
}

/* The commonest calls go straight on to libc when all is well, with no frame of their own. */

ALWAYS_INLINE bool is_plain(size_t room, size_t length)
{
    return LIKELY(length <= room) && LIKELY(!mdbg_pools_in_use);
}

ALWAYS_INLINE bool fits(const void *pointer, size_t length)
{
    const struct span *span = likely_span_at((uintptr_t)pointer);
    struct position at;
    if (!span)
        return !mdbg_arrays_are_checked;
    return find_position(span, (uintptr_t)pointer, &at) && LIKELY(length <= at.size - at.offset);
}

/* A move is mostly within one block, which needs looking up once. */
ALWAYS_INLINE bool move_fits(const void *to, const void *from, size_t length)
{
    const struct span *span = likely_span_at((uintptr_t)to);
    struct position at;
    if (!span)
        return !mdbg_arrays_are_checked && fits(from, length);
    if (!find_position(span, (uintptr_t)to, &at) || UNLIKELY(length > at.size - at.offset))
        return false;
    return at.offset + ((uintptr_t)from - (uintptr_t)to) <= at.size - length || fits(from, length);
}

NOINLINE static void *copy_carefully(const char *file, int line, size_t room, void *to,
                                     const void *from, size_t length)
{
    check_copy(&OWN_CALL(file, line, "memcpy"), room, to, from, length);
    return memcpy(to, from, length);
}

void *memdebug_memcpy(const char *file, int line, size_t room, void *to, const void *from,
                      size_t length)
{
    if (is_plain(room, length) && fits(to, length) && fits(from, length) &&
        !overlap(to, length, from, length))
        return memcpy(to, from, length);
    return copy_carefully(file, line, room, to, from, length);
}

NOINLINE static void *move_carefully(const char *file, int line, size_t room, void *to,
                                     const void *from, size_t length)
{
    check_move(&OWN_CALL(file, line, "memmove"), room, to, from, length);
    return memmove(to, from, length);
}

void *memdebug_memmove(const char *file, int line, size_t room, void *to, const void *from,
                       size_t length)
{
    if (is_plain(room, length) && move_fits(to, from, length))
        return memmove(to, from, length);
    return move_carefully(file, line, room, to, from, length);
}

NOINLINE static void *set_carefully(const char *file, int line, size_t room, void *to, int byte,
                                    size_t length)
{
    check_write(&OWN_CALL(file, line, "memset"), room, to, length);
    return memset(to, byte, length);
}

void *memdebug_memset(const char *file, int line, size_t room, void *to, int byte, size_t length)
{
    if (is_plain(room, length) && fits(to, length))
        return memset(to, byte, length);
    return set_carefully(file, line, room, to, byte, length);
}

wchar_t *memdebug_wmemcpy(const char *file, int line, size_t room, wchar_t *to, const wchar_t *from,
                          size_t count)
{
    check_copy(&OWN_CALL(file, line, "wmemcpy"), room, to, from, array_size(count, sizeof *to));
    return wmemmove(to, from, count);
}

wchar_t *memdebug_wmemmove(const char *file, int line, size_t room, wchar_t *to,
                           const wchar_t *from, size_t count)
{
    check_move(&OWN_CALL(file, line, "wmemmove"), room, to, from, array_size(count, sizeof *to));
    return wmemmove(to, from, count);
}

wchar_t *memdebug_wmemset(const char *file, int line, size_t room, wchar_t *to, wchar_t character,
                          size_t count)
{
    check_write(&OWN_CALL(file, line, "wmemset"), room, to, array_size(count, sizeof *to));
    return wmemset(to, character, count);
}

ALWAYS_INLINE void check_comparison(const struct call *call, const void *first, const void *second,
                                    size_t length)
{
    size_t room = min_size(usable_bytes(first), usable_bytes(second));
    /* The comparison ends at the first difference. */
    if (UNLIKELY(length > room) && memcmp(first, second, room) == 0)
        check_access(call, usable_bytes(first) == room ? first : second, length, ACCESS_READ);
}

NOINLINE static int compare_carefully(const char *file, int line, const void *first,
                                      const void *second, size_t length)
{
    size_t room = min_size(usable_bytes(first), usable_bytes(second));
    /* libc may read on past a difference. */
    int order = memcmp(first, second, min_size(length, room));
    if (order != 0 || length <= room)
        return order;
    check_comparison(&OWN_CALL(file, line, "memcmp"), first, second, length);
    return memcmp(first, second, length);
}

int memdebug_memcmp(const char *file, int line, const void *first, const void *second,
                    size_t length)
{
    if (is_plain(SIZE_MAX, length) && fits(first, length) && fits(second, length))
        return memcmp(first, second, length);
    return compare_carefully(file, line, first, second, length);
}

void memdebug_libc_compares(AT_CALL, const void *first, const void *second, size_t length)
{
    check_comparison(THE_CALL, first, second, length);
}

int memdebug_libc_evaluate(int first, ...)
{
    return first;
}

void memdebug_libc_reads(AT_CALL, const void *from, size_t length)
{
    check_access(THE_CALL, from, length, ACCESS_READ);
}

void memdebug_libc_writes(AT_CALL, void *to, size_t length)
{
    check_access(THE_CALL, to, length, ACCESS_WRITE);
}

void memdebug_libc_copies(AT_CALL, void *to, const void *from, size_t length)
{
    check_copy(THE_CALL, SIZE_MAX, to, from, length);
}

void memdebug_libc_copies_until(AT_CALL, void *to, const void *from, size_t most, int last)
{
    size_t readable = min_size(most, usable_bytes(from));
    const char *end = memchr(from, last, readable);
    size_t length = end ? (size_t)(end + 1 - (const char *)from) : most;
    if (!end && readable < most)
        mdbg_raise_overrun(THE_CALL, from, readable, 1);
    else
        check_copy(THE_CALL, SIZE_MAX, to, from, length);
}

void memdebug_libc_exceeds(AT_CALL, size_t room, void *to, size_t length)
{
    if (UNLIKELY(length > room))
        check_write(THE_CALL, room, to, length);
}
