/* Looking at a printf format before libc acts on it. Both leave the argument list as it was. */
#ifndef MDBG_API_FORMATS_H
#define MDBG_API_FORMATS_H

#include "api/call.h"

#include <stdarg.h>

enum {
    FORMAT_BUFFER_BYTES = 512
};

/* Checks the format and the strings that it prints, and that none overlaps `destination`. */
void mdbg_check_format(const struct call *call, const char *format, va_list arguments,
                       struct range destination);

/* Formats as much as fits a buffer of FORMAT_BUFFER_BYTES, and returns the whole length. */
int mdbg_format_ahead(char *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

#endif
