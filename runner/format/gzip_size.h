/* How large text will be once gzip has compressed it, without compressing it.
 *
 * This counts the bits of DEFLATE's simplest coding (RFC 1951, 3.2.6), with one guess at each
 * repeat. gzip searches harder and fits its codes to the text, so its output is smaller. */
#ifndef RUNNER_GZIP_SIZE_H
#define RUNNER_GZIP_SIZE_H

#include <stddef.h>

enum {
    GZIP_WINDOW = 1 << 15
};

/* Start with all zeros. */
struct gzip_size {
    size_t bits;
    size_t length;
    unsigned char window[GZIP_WINDOW];
    size_t last_seen[GZIP_WINDOW]; /* hash of a few bytes -> their position in the text */
};

/* Adds ASCII text, and returns the bytes that all the text so far takes at most. */
size_t gzip_size_add(struct gzip_size *size, const char *text);

#endif
