/* The rewritten calls of <memdebug/calls.h> that return a new string. */
#include "alloc/allocate.h"
#include "alloc/host.h"
#include "libc/checks.h"
#include "libc/formats.h"
#include "os/process.h"

#include <errno.h>
#include <memdebug/calls.h>
#include <stdio.h>
#include <stdlib.h>

static char *copy_string(const struct call *call, const char *string, size_t length)
{
    char *copy = allocate(*call, length + 1, false);
    if (!copy)
        return NULL;
    copy[length] = '\0';
    return memcpy(copy, string, length);
}

char *memdebug_strdup(const char *file, int line, const char *string)
{
    if (mdbg_program_defines[STAND_IN_STRDUP])
        return strdup(string);
    struct call call = OWN_CALL(file, line, "strdup");
    return copy_string(&call, string, checked_length(&call, string, SIZE_MAX, 1));
}

char *memdebug_strndup(const char *file, int line, const char *string, size_t most)
{
    if (mdbg_program_defines[STAND_IN_STRNDUP])
        return strndup(string, most);
    struct call call = OWN_CALL(file, line, "strndup");
    return copy_string(&call, string, checked_length(&call, string, most, 1));
}

wchar_t *memdebug_wcsdup(const char *file, int line, const wchar_t *string)
{
    if (mdbg_program_defines[STAND_IN_WCSDUP])
        return wcsdup(string);
    struct call call = OWN_CALL(file, line, "wcsdup");
    size_t size = (checked_length(&call, string, SIZE_MAX, sizeof *string) + 1) * sizeof *string;
    wchar_t *copy = mdbg_allocate(call, (struct request){.size = size});
    return copy ? memcpy(copy, string, size) : NULL;
}

__attribute__((format(printf, 3, 0))) static int
print_to_new_block(const struct call *call, char **result, const char *format, va_list arguments)
{
    char start[FORMAT_BUFFER_BYTES];
    if (mdbg_program_defines[STAND_IN_VASPRINTF])
        return vasprintf(result, format, arguments);
    check_access(call, (void *)result, sizeof *result, ACCESS_WRITE);
    mdbg_check_format(call, 1, format, arguments, NULL);
    int length = mdbg_format_ahead(start, format, arguments);
    if (length < 0)
        return length;
    char *text = mdbg_allocate(*call, (struct request){.size = (size_t)length + 1});
    if (!text)
        return -1;
    if ((size_t)length < sizeof start)
        memcpy(text, start, (size_t)length + 1);
    else
        length = mdbg_format(text, (size_t)length + 1, format, arguments);
    *result = text;
    return length;
}

int memdebug_vasprintf(const char *file, int line, char **result, const char *format,
                       va_list arguments)
{
    return print_to_new_block(&OWN_CALL(file, line, "vasprintf"), result, format, arguments);
}

int memdebug_asprintf(const char *file, int line, char **result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = print_to_new_block(&OWN_CALL(file, line, "asprintf"), result, format, arguments);
    va_end(arguments);
    return length;
}

/* libc does the reading and the growing, and the block that it ends with becomes the caller's. */
static ptrdiff_t read_up_to(struct call call, char **text, size_t *capacity, int delimiter,
                            FILE *stream)
{
    enum {
        GLIBC_FIRST_CAPACITY = 120
    };
    struct slot slot;
    if (!text || !capacity) {
        errno = EINVAL;
        return -1;
    }
    check_stream(&call, stream);
    check_access(&call, (void *)text, sizeof *text, ACCESS_WRITE);
    check_access(&call, capacity, sizeof *capacity, ACCESS_WRITE);
    if (!mdbg_call_begin(&call, !*text))
        return getdelim(text, capacity, delimiter, stream);
    if (!*text && must_fail(&call, GLIBC_FIRST_CAPACITY)) {
        mdbg_allocation_failed(&call, GLIBC_FIRST_CAPACITY);
        return -1;
    }
    /* Were libc to allocate it in a host's heap, it would go unchecked. */
    if (!*text && mdbg_libc_is_glibc()) {
        *text = mdbg_allocate_begun(&call, (struct request){.size = GLIBC_FIRST_CAPACITY});
        *capacity = *text ? GLIBC_FIRST_CAPACITY : 0;
    }
    check_access(&call, *text, *capacity > 0, ACCESS_WRITE);
    ptrdiff_t length = getdelim(text, capacity, delimiter, stream);
    if (length >= 0)
        check_access(&call, *text, (size_t)length + 1, ACCESS_WRITE);
    if (live_block_at((uintptr_t)*text, &slot) && !(slot.block->status & BLOCK_OWN))
        mdbg_adopt(&call, slot);
    return length;
}

ptrdiff_t memdebug_getline(const char *file, int line, char **text, size_t *capacity, void *stream)
{
    if (mdbg_program_defines[STAND_IN_GETLINE])
        return getline(text, capacity, stream);
    return read_up_to(OWN_CALL(file, line, "getline"), text, capacity, '\n', stream);
}

ptrdiff_t memdebug_getdelim(const char *file, int line, char **text, size_t *capacity,
                            int delimiter, void *stream)
{
    return read_up_to(OWN_CALL(file, line, "getdelim"), text, capacity, delimiter, stream);
}

char *memdebug_realpath(const char *file, int line, const char *path, char *resolved)
{
    struct call call = OWN_CALL(file, line, "realpath");
    check_string(&call, path, SIZE_MAX, 1);
    char *found = realpath(path, resolved);
    if (found && resolved)
        check_access(&call, resolved, strlen(found) + 1, ACCESS_WRITE);
    else if (resolved)
        mdbg_check_untold_write(&call, resolved, SIZE_MAX);
    if (!found || resolved)
        return found;
    char *copy = copy_string(&call, found, strlen(found));
    int error = errno;
    free(found);
    errno = error;
    return copy;
}
