/* memrewrite --cc */
#ifndef REWRITER_LAUNCHER_LAUNCHER_H
#define REWRITER_LAUNCHER_LAUNCHER_H

#include "options.h"

/* Returns the exit status. */
int launcher_run(const struct options *options);

#endif
