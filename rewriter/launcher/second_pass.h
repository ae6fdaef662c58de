/* Clang, unlike GCC, runs its preprocessor again on preprocessed text. */
#ifndef REWRITER_LAUNCHER_SECOND_PASS_H
#define REWRITER_LAUNCHER_SECOND_PASS_H

#include "core/edits.h"

/* Adds the edits that leave that pass nothing to change. */
void second_pass_disarm(const struct tokens *tokens, edits *changes);

#endif
