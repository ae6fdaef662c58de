/* The calls of <memdebug/checked.h> that look for a terminator. Lengths count characters of the
 * given width, which is 1 or that of a wchar_t. */
#include "api/access.h"
#include "api/allocate.h"

#include <memdebug/checked.h>

enum {
    WIDE = sizeof(wchar_t)
};

/* Returns where the terminator went. */
ALWAYS_INLINE char *copy(const struct call *call, size_t room, void *to, const void *from,
                         size_t width)
{
    size_t bytes = (checked_length(call, from, SIZE_MAX, width) + 1) * width;
    check_write(call, room, to, bytes);
    check_apart(call, to, bytes, from, bytes);
    return (char *)memmove(to, from, bytes) + bytes - width;
}

/* Returns where the padding starts. */
ALWAYS_INLINE char *copy_and_pad(const struct call *call, size_t room, void *to, const void *from,
                                 size_t count, size_t width)
{
    size_t length = checked_length(call, from, count, width);
    size_t bytes = array_size(count, width);
    check_write(call, room, to, bytes);
    check_apart(call, to, bytes, from, min_size(length + 1, count) * width);
    memmove(to, from, length * width);
    return memset((char *)to + (length * width), 0, bytes - (length * width));
}

ALWAYS_INLINE void *append(const struct call *call, size_t room, void *to, const void *from,
                           size_t most, size_t width)
{
    size_t kept = checked_length(call, to, SIZE_MAX, width) * width;
    size_t length = checked_length(call, from, most, width);
    size_t added = length * width;
    char *end = (char *)to + kept;
    check_write(call, room, to, kept + added + width);
    check_apart(call, end, added + width, from, min_size(length + 1, most) * width);
    memmove(end, from, added);
    memset(end + added, 0, width);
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
