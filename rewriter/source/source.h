/* memrewrite FILE... */
#ifndef REWRITER_SOURCE_SOURCE_H
#define REWRITER_SOURCE_SOURCE_H

#include "options.h"

/* Returns the exit status. */
int source_run(const struct options *options);

#endif
