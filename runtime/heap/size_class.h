/* Slot sizes: every multiple of 16 up to 1 KiB, then eight steps to each doubling. */
#ifndef MDBG_HEAP_SIZE_CLASS_H
#define MDBG_HEAP_SIZE_CLASS_H

#include "base/compiler.h"

enum {
    LAST_LINEAR_CLASS = 64,
    LARGEST_SLOT = 32 * KIB,
    CLASS_COUNT = LAST_LINEAR_CLASS + (5 * 8) + 1
};

/* The smallest class whose slots hold this many bytes. */
static inline unsigned size_class_for(size_t bytes)
{
    if (LIKELY(bytes <= KIB))
        return (unsigned)(bytes + 15) / 16;
    unsigned top_bit = 63 - (unsigned)__builtin_clzll(bytes - 1);
    return LAST_LINEAR_CLASS + (8 * (top_bit - 11)) + (unsigned)((bytes - 1) >> (top_bit - 3)) + 1;
}

static inline size_t slot_size_of_class(unsigned size_class)
{
    if (size_class <= LAST_LINEAR_CLASS)
        return (size_t)16 * size_class;
    unsigned step = size_class - LAST_LINEAR_CLASS;
    return (size_t)(8 + (step % 8)) << (7 + (step / 8));
}

#endif
