/* Recognises functions that allocate or free on behalf of their callers. */
#ifndef REWRITER_CORE_WRAPPERS_H
#define REWRITER_CORE_WRAPPERS_H

#include "core/library.h"
#include "util/names.h"

enum wrapper {
    WRAPPER_NONE,
    WRAPPER_ALLOCATING,
    WRAPPER_RELEASING,
    /* Defined in another file, with the name and signature of an allocator. */
    WRAPPER_LIKELY_ALLOCATING,
    WRAPPER_LIKELY_RELEASING
};

struct wrappers {
    const struct library *library;
    const strings *named; /* by the user */
    struct names verdicts;
    unsigned depth;
};

enum wrapper wrapper_kind(struct wrappers *wrappers, CXCursor function);

#endif
