/* A hash table from names to numbers. */
#ifndef REWRITER_UTIL_NAMES_H
#define REWRITER_UTIL_NAMES_H

#include <stddef.h>

struct name {
    const char *text;
    size_t size;
    size_t value; /* starts at 0 */
};

struct names {
    struct name **slots;
    size_t count, capacity;
};

/* Finds the entry, or adds it with a copy of the name. Entries never move. */
struct name *names_enter(struct names *names, const char *bytes, size_t size);
struct name *names_enter_text(struct names *names, const char *text);

#endif
