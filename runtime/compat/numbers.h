#ifndef MDBG_COMPAT_NUMBERS_H
#define MDBG_COMPAT_NUMBERS_H

#include "base/text.h"

/* Tcl and glibc both take decimal, or hexadecimal after 0x. */
static inline bool read_integer(const char *text, uint64_t *number)
{
    struct slice digits = mdbg_slice_trim(mdbg_slice(text));
    if (digits.length > 2 && digits.data[0] == '0' && (digits.data[1] | 0x20) == 'x')
        return mdbg_slice_number((struct slice){digits.data + 2, digits.length - 2}, 16, number);
    return mdbg_slice_number(digits, 10, number);
}

#endif
