/* Gets preprocessed text that means what the source means. */
#ifndef REWRITER_LAUNCHER_PREPROCESS_H
#define REWRITER_LAUNCHER_PREPROCESS_H

#include "launcher/run.h"

/* Returns NULL, or why there is no such text. Sets build->is_clang. */
const char *preprocess(struct build *build, const struct argument *source, struct buffer *text);

#endif
