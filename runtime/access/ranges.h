/* Checking the bytes that a library call is about to touch. */
#ifndef MDBG_ACCESS_RANGES_H
#define MDBG_ACCESS_RANGES_H

#include "arrays/description.h"
#include "arrays/lookup.h"
#include "call/call.h"
#include "check/pointers.h"
#include "pools/requests.h"

#include <string.h>
#include <wchar.h>

void mdbg_explain_range(struct access access, struct finding *finding);

/* These report, and return if the program is to go on. */
void mdbg_raise_once(struct call *call, struct finding *finding);
void mdbg_raise_access(struct call call, struct access access);
void mdbg_raise_past_array(struct call call, const void *pointer, size_t length, size_t room);
void mdbg_raise_overlap(struct call call, uintptr_t destination, uintptr_t source);

/* For a local array it may say too little, which raising the access then finds out. */
ALWAYS_INLINE size_t usable_bytes(const void *pointer)
{
    size_t room = room_at((uintptr_t)pointer);
    if (room == SIZE_MAX && mdbg_arrays_are_checked)
        room = mdbg_room_in_arrays((uintptr_t)pointer);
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
        mdbg_raise_past_array(SPELLED_OUT(*call), pointer, length, room);
}

ALWAYS_INLINE bool overlap(const void *first, size_t first_length, const void *second,
                           size_t second_length)
{
    uintptr_t distance = (uintptr_t)first - (uintptr_t)second;
    return UNLIKELY(distance < second_length || -distance < first_length) && first_length > 0 &&
           second_length > 0;
}

ALWAYS_INLINE void check_apart(const struct call *call, const void *destination, size_t written,
                               const void *source, size_t read)
{
    if (overlap(destination, written, source, read))
        mdbg_raise_overlap(SPELLED_OUT(*call), (uintptr_t)destination, (uintptr_t)source);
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
    mdbg_raise_access(SPELLED_OUT(*call), (struct access){.address = (uintptr_t)string,
                                                          .length = (length + 1) * width,
                                                          .kind = ACCESS_READ,
                                                          .at_least = true});
    return length_within(string, most, width);
}

#endif
