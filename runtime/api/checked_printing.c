/* The sprintf family of <memdebug/checked.h>. */
#include "api/access.h"
#include "api/formats.h"
#include "api/host.h"

#include <memdebug/checked.h>
#include <stdio.h>

/* `most` is SIZE_MAX for sprintf. */
__attribute__((format(printf, 3, 0))) static int
print_unchecked(char *to, size_t most, const char *format, va_list arguments)
{
    return most == SIZE_MAX ? vsprintf(to, format, arguments)
                            : vsnprintf(to, most, format, arguments);
}

__attribute__((format(printf, 5, 0))) static int print(const struct call *call, size_t room,
                                                       char *to, size_t most, const char *format,
                                                       va_list arguments)
{
    char start[FORMAT_BUFFER_BYTES];
    /* Its formats may be others than libc's. */
    if (mdbg_program_defines[STAND_IN_VSNPRINTF])
        return print_unchecked(to, most, format, arguments);
    /* Of the destination, only the first byte is sure to be written. */
    mdbg_check_format(call, format, arguments,
                      (struct range){(uintptr_t)to, (uintptr_t)to + (most > 0)});
    if (most > min_size(room, usable_bytes(to))) {
        int length = mdbg_format_ahead(start, format, arguments);
        if (length < 0)
            return length;
        size_t written = min_size((size_t)length + 1, most);
        check_write(call, room, to, written);
        if (written <= sizeof start) {
            start[written - 1] = '\0';
            memcpy(to, start, written);
            return length;
        }
    }
    return print_unchecked(to, most, format, arguments);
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
