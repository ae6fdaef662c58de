/* Pragmas that mean one thing in a source and another in its preprocessed text. */
#ifndef REWRITER_LAUNCHER_PRAGMAS_H
#define REWRITER_LAUNCHER_PRAGMAS_H

#include "core/edits.h"

/* Clang expands the macros in most pragmas when it compiles, but not under -E. */
bool pragmas_may_use_macros(const struct tokens *tokens);

/* Takes the output of Clang's -E -dD. The edits define round each pragma the macros that it names,
 * and remove all other definitions. Returns NULL, or why that would not do. */
const char *pragmas_supply_macros(const struct tokens *tokens, edits *changes);

/* GCC's target and optimize pragmas change predefined macros, but before GCC 14 not under -E.
 * Returns NULL, or how the program may depend on that. */
const char *pragmas_hidden_from_preprocessor(const struct buffer *text);

#endif
