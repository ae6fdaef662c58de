/* Reading printf and scanf formats. All leave the argument list as it was. */
#ifndef MDBG_LIBC_FORMATS_H
#define MDBG_LIBC_FORMATS_H

#include "libc/checks.h"

#include <stdarg.h>

enum {
    FORMAT_BUFFER_BYTES = 512
};

/* A place in a format of either width. */
struct format {
    const char *at;
    size_t width;
};

static inline wchar_t format_peek(const struct format *format)
{
    return character_at(format->at, 0, format->width);
}

/* Stays at the terminator. */
static inline wchar_t format_take(struct format *format)
{
    wchar_t character = format_peek(format);
    format->at += character != 0 ? format->width : 0;
    return character;
}

static inline bool format_accept(struct format *format, wchar_t character)
{
    return format_peek(format) == character && format_take(format);
}

size_t mdbg_format_number(struct format *format);

/* Reads the "2$" of a numbered argument. Returns 0 if there is none. */
size_t mdbg_format_position(struct format *format);

/* The length letters of a conversion. */
struct modifier {
    size_t integer_size;
    bool is_long, is_long_double; /* l; L, ll or q */
};

struct modifier mdbg_format_modifier(struct format *format);

/* Checks a printf format and what its arguments point to, and that no string among them holds
 * `destination`, which may be NULL. It stops at a conversion that it does not know. */
void mdbg_check_format(const struct call *call, size_t width, const void *text, va_list arguments,
                       const void *destination);

/* Whether it has %n or numbered arguments, which _FORTIFY_SOURCE examines. */
bool mdbg_format_is_risky(const char *text);

/* Formats as much as fits a buffer of FORMAT_BUFFER_BYTES, and returns the whole length. */
int mdbg_format_ahead(char *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

#endif
