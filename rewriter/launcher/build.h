/* Runs one compiler command with its C sources rewritten. */
#ifndef REWRITER_LAUNCHER_BUILD_H
#define REWRITER_LAUNCHER_BUILD_H

#include "launcher/run.h"

/* Returns the status of the plain build. */
int build_run(struct build *build);

#endif
