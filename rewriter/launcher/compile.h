/* Generates the code, once the user has seen the front end's diagnostics. */
#ifndef REWRITER_LAUNCHER_COMPILE_H
#define REWRITER_LAUNCHER_COMPILE_H

#include "launcher/run.h"

/* Returns NULL, or on failure the compiler's messages, which have not been shown. */
const char *compile_rewritten(const struct build *build);

/* Returns the compiler's status. */
int compile_originals(const struct build *build);

#endif
