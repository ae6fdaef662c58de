/* The calls of <memdebug/checked.h> that measure or copy a string. Lengths count characters of the
 * given width, which is 1 or that of a wchar_t. */
#include "alloc/allocate.h"
#include "libc/checks.h"

/* Returns the bytes to be copied. */
ALWAYS_INLINE size_t check_copy(const struct call *call, size_t room, void *to, const void *from,
                                size_t width)
{
    size_t bytes = (checked_length(call, from, SIZE_MAX, width) + 1) * width;
    check_write(call, room, to, bytes);
    check_apart(call, to, bytes, from, bytes);
    return bytes;
}

/* Returns the bytes to be copied before the padding. */
ALWAYS_INLINE size_t check_padded_copy(const struct call *call, size_t room, void *to,
                                       const void *from, size_t count, size_t width)
{
    size_t length = checked_length(call, from, count, width);
    size_t bytes = array_size(count, width);
    check_write(call, room, to, bytes);
    check_apart(call, to, bytes, from, min_size(length + 1, count) * width);
    return length * width;
}

struct addition {
    char *end;    /* of the string that is there */
    size_t bytes; /* without the terminator */
};

ALWAYS_INLINE struct addition check_append(const struct call *call, size_t room, void *to,
                                           const void *from, size_t most, size_t width)
{
    size_t kept = checked_length(call, to, SIZE_MAX, width) * width;
    size_t length = checked_length(call, from, most, width);
    struct addition addition = {(char *)to + kept, length * width};
    check_write(call, room, to, kept + addition.bytes + width);
    check_apart(call, addition.end, addition.bytes + width, from,
                min_size(length + 1, most) * width);
    return addition;
}

void memdebug_libc_copies_string(AT_CALL, size_t room, int width, void *to, const void *from)
{
    check_copy(THE_CALL, room, to, from, width_of(width));
}

void memdebug_libc_pads_string(AT_CALL, size_t room, int width, void *to, const void *from,
                               size_t count)
{
    check_padded_copy(THE_CALL, room, to, from, count, width_of(width));
}

void memdebug_libc_appends_string(AT_CALL, size_t room, int width, void *to, const void *from,
                                  size_t most)
{
    check_append(THE_CALL, room, to, from, most, width_of(width));
}

void memdebug_libc_truncates_string(AT_CALL, size_t room, void *to, const void *from, size_t size,
                                    int appends)
{
    const struct call *call = THE_CALL;
    size_t kept = appends ? checked_length(call, to, size, 1) : 0;
    size_t length = checked_length(call, from, SIZE_MAX, 1);
    if (kept < size)
        check_write(call, room, to, min_size(kept + length + 1, size));
}

void memdebug_libc_string(AT_CALL, int width, const void *string, size_t most)
{
    check_string(THE_CALL, string, most, width_of(width));
}

void memdebug_libc_strings(AT_CALL, const void *array)
{
    const struct call *call = THE_CALL;
    if (!may_follow(array))
        return;
    for (const char *const *next = (const char *const *)array;; next++) {
        size_t bytes = (size_t)((const char *)(next + 1) - (const char *)array);
        if (!is_readable(call, array, bytes) || !*next)
            return;
        check_string(call, *next, SIZE_MAX, 1);
    }
}

/* Returns where the terminator went. */
ALWAYS_INLINE char *copy(const struct call *call, size_t room, void *to, const void *from,
                         size_t width)
{
    size_t bytes = check_copy(call, room, to, from, width);
    return (char *)memmove(to, from, bytes) + bytes - width;
}

/* Returns where the padding starts. */
ALWAYS_INLINE char *copy_and_pad(const struct call *call, size_t room, void *to, const void *from,
                                 size_t count, size_t width)
{
    size_t bytes = check_padded_copy(call, room, to, from, count, width);
    memmove(to, from, bytes);
    return memset((char *)to + bytes, 0, array_size(count, width) - bytes);
}

ALWAYS_INLINE void *append(const struct call *call, size_t room, void *to, const void *from,
                           size_t most, size_t width)
{
    struct addition addition = check_append(call, room, to, from, most, width);
    memmove(addition.end, from, addition.bytes);
    memset(addition.end + addition.bytes, 0, width);
    return to;
}

char *memdebug_strcpy(const char *file, int line, size_t room, char *to, const char *from)
{
    copy(&OWN_CALL(file, line, "strcpy"), room, to, from, 1);
    return to;
}

char *memdebug_stpcpy(const char *file, int line, size_t room, char *to, const char *from)
{
    return copy(&OWN_CALL(file, line, "stpcpy"), room, to, from, 1);
}

char *memdebug_strncpy(const char *file, int line, size_t room, char *to, const char *from,
                       size_t count)
{
    copy_and_pad(&OWN_CALL(file, line, "strncpy"), room, to, from, count, 1);
    return to;
}

char *memdebug_stpncpy(const char *file, int line, size_t room, char *to, const char *from,
                       size_t count)
{
    return copy_and_pad(&OWN_CALL(file, line, "stpncpy"), room, to, from, count, 1);
}

char *memdebug_strcat(const char *file, int line, size_t room, char *to, const char *from)
{
    return append(&OWN_CALL(file, line, "strcat"), room, to, from, SIZE_MAX, 1);
}

char *memdebug_strncat(const char *file, int line, size_t room, char *to, const char *from,
                       size_t most)
{
    return append(&OWN_CALL(file, line, "strncat"), room, to, from, most, 1);
}

wchar_t *memdebug_wcscpy(const char *file, int line, size_t room, wchar_t *to, const wchar_t *from)
{
    copy(&OWN_CALL(file, line, "wcscpy"), room, to, from, WIDE);
    return to;
}

wchar_t *memdebug_wcsncpy(const char *file, int line, size_t room, wchar_t *to, const wchar_t *from,
                          size_t count)
{
    copy_and_pad(&OWN_CALL(file, line, "wcsncpy"), room, to, from, count, WIDE);
    return to;
}

wchar_t *memdebug_wcscat(const char *file, int line, size_t room, wchar_t *to, const wchar_t *from)
{
    return append(&OWN_CALL(file, line, "wcscat"), room, to, from, SIZE_MAX, WIDE);
}

wchar_t *memdebug_wcsncat(const char *file, int line, size_t room, wchar_t *to, const wchar_t *from,
                          size_t most)
{
    return append(&OWN_CALL(file, line, "wcsncat"), room, to, from, most, WIDE);
}

size_t memdebug_strlen(const char *file, int line, const char *string)
{
    return checked_length(&OWN_CALL(file, line, "strlen"), string, SIZE_MAX, 1);
}

size_t memdebug_strnlen(const char *file, int line, const char *string, size_t most)
{
    return checked_length(&OWN_CALL(file, line, "strnlen"), string, most, 1);
}

size_t memdebug_wcslen(const char *file, int line, const wchar_t *string)
{
    return checked_length(&OWN_CALL(file, line, "wcslen"), string, SIZE_MAX, WIDE);
}

size_t memdebug_wcsnlen(const char *file, int line, const wchar_t *string, size_t most)
{
    return checked_length(&OWN_CALL(file, line, "wcsnlen"), string, most, WIDE);
}
