/* Working out what a seccomp filter would do with a system call, without making the call. */
#ifndef MDBG_OS_FILTERS_H
#define MDBG_OS_FILTERS_H

#include "base/compiler.h"

/* The kernel's struct sock_filter and struct sock_fprog, which musl's headers lack. */
struct filter_step {
    uint16_t code;
    uint8_t if_true;
    uint8_t if_false;
    uint32_t constant;
};

struct filter {
    uint16_t length;
    const struct filter_step *steps;
};

enum {
    CALL_ARGUMENTS = 6,
    LONGEST_FILTER = 4096
};

/* With NULL for the arguments: whether it allows the call whatever they are. A filter that the
 * kernel would reject allows nothing. */
bool mdbg_filter_allows(struct filter filter, long number, const long *arguments);

/* The filter that does what strict mode does. */
struct filter mdbg_strict_filter(void);

#endif
