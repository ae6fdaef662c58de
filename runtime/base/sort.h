#ifndef MDBG_BASE_SORT_H
#define MDBG_BASE_SORT_H

#include "base/compiler.h"

/* Like qsort, which may allocate. */
void mdbg_sort(void *items, size_t count, size_t size,
               bool (*precedes)(const void *, const void *));

#endif
