/* Allocation for a short-lived process: nothing fails, and everything lives until memory_release.
 */
#ifndef REWRITER_UTIL_MEMORY_H
#define REWRITER_UTIL_MEMORY_H

#include "base/base.h"

#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

/* Appends to a VECTOR. Pointers into it do not survive. */
#define PUSH(vector, ...)                                                                          \
    do {                                                                                           \
        __typeof__(*(vector)->items) pushed = __VA_ARGS__;                                         \
        (vector)->items = memory_reserve((vector)->items, &(vector)->capacity,                     \
                                         (vector)->count + 1, sizeof(__typeof__(pushed)));         \
        (vector)->items[(vector)->count++] = pushed;                                               \
    } while (0)

#define EACH(item, vector)                                                                         \
    for (__typeof__(*(vector)->items) *item = (vector)->items; /* NOLINT(bugprone-macro-*) */      \
         (item) && (item) < (vector)->items + (vector)->count; (item)++)

/* Zeroed memory. */
void *memory_new(size_t size) __attribute__((returns_nonnull));

/* Grows an array, which may be NULL, to hold at least `wanted` elements. */
void *memory_reserve(void *items, size_t *capacity, size_t wanted, size_t element_size)
    __attribute__((returns_nonnull));

void memory_release(void);

#endif
