/* Checking the bytes that a library call is about to touch. */
#ifndef MDBG_API_ACCESS_H
#define MDBG_API_ACCESS_H

#include "api/call.h"
#include "api/pools.h"
#include "check/pointers.h"

#include <string.h>
#include <wchar.h>

/* These report, and return if the program is to go on. */
void mdbg_raise_access(struct call call, struct access access);
void mdbg_raise_past_array(struct call call, size_t length, size_t room);
void mdbg_raise_overlap(struct call call, uintptr_t destination, uintptr_t source);

ALWAYS_INLINE size_t usable_bytes(const void *pointer)
{
    size_t room = room_at((uintptr_t)pointer);
    return UNLIKELY(mdbg_pools_in_use) ? mdbg_room_in_pools((uintptr_t)pointer, room) : room;
}

ALWAYS_INLINE void check_access(const struct call *call, const void *pointer, size_t length,
                                enum access_kind kind)
{
    if (UNLIKELY(length > usable_bytes(pointer)))
        mdbg_raise_access(
            *call, (struct access){.address = (uintptr_t)pointer, .length = length, .kind = kind});
}

/* `room` is what the compiler knows of the destination: see <memdebug/checked.h>. */
ALWAYS_INLINE void check_write(const struct call *call, size_t room, const void *pointer,
                               size_t length)
{
    if (UNLIKELY(length > usable_bytes(pointer)))
        mdbg_raise_access(
            *call,
            (struct access){.address = (uintptr_t)pointer, .length = length, .kind = ACCESS_WRITE});
    else if (UNLIKELY(length > room))
        mdbg_raise_past_array(*call, length, room);
}

ALWAYS_INLINE void check_apart(const struct call *call, const void *destination, size_t written,
                               const void *source, size_t read)
{
    uintptr_t to = (uintptr_t)destination;
    uintptr_t from = (uintptr_t)source;
    if (UNLIKELY(to - from < read || from - to < written) && read > 0 && written > 0)
        mdbg_raise_overlap(*call, to, from);
}

ALWAYS_INLINE size_t length_within(const void *string, size_t most, size_t width)
{
    if (most == SIZE_MAX)
        return width == 1 ? strlen(string) : wcslen(string);
    /* Not strnlen, which a program may have defined by way of a rewritten strlen. */
    const char *end = width == 1
                          ? memchr(string, 0, most)
                          : (const void *)wmemchr(string, 0, min_size(most, PTRDIFF_MAX / width));
    return end ? (size_t)(end - (const char *)string) / width : most;
}

/* strnlen, or wcsnlen if the width of a character is not 1. */
ALWAYS_INLINE size_t checked_length(const struct call *call, const void *string, size_t most,
                                    size_t width)
{
    size_t room = usable_bytes(string);
    if (room == SIZE_MAX || room / width >= most)
        return length_within(string, most, width);
    size_t length = length_within(string, room / width, width);
    if (LIKELY(length < room / width))
        return length;
    mdbg_raise_access(*call, (struct access){.address = (uintptr_t)string,
                                             .length = (length + 1) * width,
                                             .kind = ACCESS_READ,
                                             .at_least = true});
    return length_within(string, most, width);
}

#endif
