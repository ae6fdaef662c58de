/* The printf family of <memdebug/checked.h>. */
#include "alloc/host.h"
#include "libc/checks.h"
#include "libc/formats.h"

#include <errno.h>
#include <stdio.h>

/* A program with a vsnprintf of its own may give the conversions other meanings. */
static bool formats_are_libcs(void)
{
    return !mdbg_program_defines[STAND_IN_VSNPRINTF];
}

/* `most` is SIZE_MAX for sprintf. */
__attribute__((format(printf, 3, 0))) static int
print_unchecked(char *to, size_t most, const char *format, va_list arguments)
{
    return most == SIZE_MAX ? vsprintf(to, format, arguments)
                            : vsnprintf(to, most, format, arguments);
}

/* Whether only formatting can tell that the output fits. */
static bool may_overflow(size_t room, const char *to, size_t most)
{
    return most > min_size(room, usable_bytes(to));
}

/* Returns the output's length, and leaves the start of it in `start`. */
__attribute__((format(printf, 6, 0))) static int check_output(const struct call *call, size_t room,
                                                              char *to, size_t most, char *start,
                                                              const char *format, va_list arguments)
{
    int length = mdbg_format_ahead(start, format, arguments);
    if (length >= 0)
        check_write(call, room, to, min_size((size_t)length + 1, most));
    return length;
}

__attribute__((format(printf, 5, 0))) static int print(const struct call *call, size_t room,
                                                       char *to, size_t most, const char *format,
                                                       va_list arguments)
{
    char start[FORMAT_BUFFER_BYTES];
    if (!formats_are_libcs())
        return print_unchecked(to, most, format, arguments);
    mdbg_check_format(call, 1, format, arguments, most > 0 ? to : NULL);
    if (may_overflow(room, to, most)) {
        int length = check_output(call, room, to, most, start, format, arguments);
        if (length < 0)
            return length;
        size_t written = min_size((size_t)length + 1, most);
        if (written <= sizeof start) {
            start[written - 1] = '\0';
            memcpy(to, start, written);
            return length;
        }
    }
    return print_unchecked(to, most, format, arguments);
}

/* Not inlined, so that other calls do not need room on the stack for the output. */
NOINLINE __attribute__((format(printf, 5, 0))) static void
check_by_formatting(const struct call *call, size_t room, char *to, size_t most, const char *format,
                    va_list arguments)
{
    char start[FORMAT_BUFFER_BYTES];
    int error = errno;
    check_output(call, room, to, most, start, format, arguments);
    errno = error;
}

__attribute__((format(printf, 5, 0))) static void check_formatting(const struct call *call,
                                                                   size_t room, char *to,
                                                                   size_t most, const char *format,
                                                                   va_list arguments)
{
    if (!formats_are_libcs())
        return;
    mdbg_check_format(call, 1, format, arguments, most > 0 ? to : NULL);
    if (may_overflow(room, to, most))
        check_by_formatting(call, room, to, most, format, arguments);
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"

void memdebug_libc_formats(AT_CALL, size_t room, void *to, size_t most, const void *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    check_formatting(THE_CALL, room, to, most, format, arguments);
    va_end(arguments);
}

void memdebug_libc_formats_list(AT_CALL, size_t room, void *to, size_t most, const void *format,
                                va_list arguments)
{
    check_formatting(THE_CALL, room, to, most, format, arguments);
}

#pragma GCC diagnostic pop

void memdebug_libc_prints(AT_CALL, int width, const void *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (formats_are_libcs())
        mdbg_check_format(THE_CALL, width_of(width), format, arguments, NULL);
    va_end(arguments);
}

void memdebug_libc_prints_list(AT_CALL, int width, const void *format, va_list arguments)
{
    if (formats_are_libcs())
        mdbg_check_format(THE_CALL, width_of(width), format, arguments, NULL);
}

int memdebug_libc_risky_format(AT_CALL, const void *format)
{
    check_string(THE_CALL, format, SIZE_MAX, 1);
    return mdbg_format_is_risky(format);
}

int memdebug_vsprintf(const char *file, int line, size_t room, char *to, const char *format,
                      va_list arguments)
{
    return print(&OWN_CALL(file, line, "vsprintf"), room, to, SIZE_MAX, format, arguments);
}

int memdebug_vsnprintf(const char *file, int line, size_t room, char *to, size_t most,
                       const char *format, va_list arguments)
{
    return print(&OWN_CALL(file, line, "vsnprintf"), room, to, most, format, arguments);
}

int memdebug_sprintf(const char *file, int line, size_t room, char *to, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = print(&OWN_CALL(file, line, "sprintf"), room, to, SIZE_MAX, format, arguments);
    va_end(arguments);
    return length;
}

int memdebug_snprintf(const char *file, int line, size_t room, char *to, size_t most,
                      const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = print(&OWN_CALL(file, line, "snprintf"), room, to, most, format, arguments);
    va_end(arguments);
    return length;
}
