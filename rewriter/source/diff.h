/* Unified diffs of rewritten files. */
#ifndef REWRITER_SOURCE_DIFF_H
#define REWRITER_SOURCE_DIFF_H

#include "util/text.h"

/* The texts must correspond line by line, but for lines added at the top. */
struct buffer diff_make(const char *path, const struct buffer *before, const struct buffer *after);

#endif
