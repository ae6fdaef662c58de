/* What the checks of <memdebug/checked.h> share. A pointer of unknown room is not followed unless
 * the check needs it, since the call may be meant to fail. */
#ifndef MDBG_LIBC_CHECKS_H
#define MDBG_LIBC_CHECKS_H

#include "access/ranges.h"
#include "os/memory.h"

#include <memdebug/checked.h>

/* The first parameters of a memdebug_libc_ function, and the call that they describe. */
#define AT_CALL const char *file, int line, const char *function
#define THE_CALL (&OWN_CALL(file, line, function))

enum {
    WIDE = sizeof(wchar_t)
};

/* Shows the compiler that there are only two widths. */
ALWAYS_INLINE size_t width_of(int width)
{
    return LIKELY(width == 1) ? 1 : WIDE;
}

ALWAYS_INLINE size_t characters_in(size_t bytes, size_t width)
{
    return width == 1 ? bytes : bytes / WIDE;
}

ALWAYS_INLINE wchar_t character_at(const void *text, size_t index, size_t width)
{
    return width == 1 ? ((const unsigned char *)text)[index] : ((const wchar_t *)text)[index];
}

static inline bool is_digit(wchar_t character)
{
    return character >= '0' && character <= '9';
}

static inline bool is_space(wchar_t character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static inline bool is_among(wchar_t character, const char *set)
{
    while (*set != '\0' && *set != character)
        set++;
    return *set != '\0';
}

/* For after a call that may have written up to `most` bytes without telling. A row that says that
 * all writes are checked relies on this. */
void mdbg_check_untold_write(const struct call *call, const void *to, size_t most);

/* Reports a read that goes on past the `count` characters that are there. */
void mdbg_raise_overrun(const struct call *call, const void *text, size_t count, size_t width);

/* A check looks ahead of its call only so far, since a program may protect a page of a block. */
ALWAYS_INLINE size_t rest_of_page(const void *pointer)
{
    return SMALLEST_PAGE - ((uintptr_t)pointer % SMALLEST_PAGE);
}

/* Whether reading must stop within the room, as can be told without a search. */
ALWAYS_INLINE bool ends_within(const void *string, size_t room, size_t most, size_t width)
{
    size_t count = characters_in(room, width);
    return room == SIZE_MAX || count >= most ||
           (count > 0 && room <= rest_of_page(string) &&
            character_at(string, count - 1, width) == 0);
}

/* For a string that is read to its terminator, or for `most` characters. */
ALWAYS_INLINE void check_string(const struct call *call, const void *string, size_t most,
                                size_t width)
{
    size_t room = usable_bytes(string);
    size_t count = characters_in(room, width);
    if (!ends_within(string, room, most, width) && length_within(string, count, width) == count)
        mdbg_raise_overrun(&SPELLED_OUT(*call), string, count, width);
}

/* A FILE is a block of libc's, which closing it frees. */
ALWAYS_INLINE void check_stream(const struct call *call, const void *stream)
{
    check_access(call, stream, 1, ACCESS_READ);
}

/* False for null, and for the other values with which tests ask the kernel for EFAULT. */
static inline bool may_follow(const void *pointer)
{
    return (intptr_t)pointer >= SMALLEST_PAGE;
}

static inline bool is_readable(const struct call *call, const void *pointer, size_t length)
{
    check_access(call, pointer, length, ACCESS_READ);
    return may_follow(pointer) && length <= usable_bytes(pointer);
}

#endif
