/* The test programs of configure scripts, CMake and Meson. Their answers must be the plain
 * compiler's: many leak, and some look for functions that only the runtime has. */
#ifndef REWRITER_LAUNCHER_CONFIGURE_H
#define REWRITER_LAUNCHER_CONFIGURE_H

#include "launcher/run.h"

bool configure_is_test(const struct command *command);

/* Whether the plain command fails for lack of the runtime, as with an instrumented library. */
bool configure_needs_runtime(const struct build *build);

#endif
