/* Preprocesses and rewrites the C sources of a build. */
#ifndef REWRITER_LAUNCHER_PREPARE_H
#define REWRITER_LAUNCHER_PREPARE_H

#include "launcher/outline.h"
#include "launcher/run.h"

struct unit {
    const struct argument *source;
    struct outline outline;
    bool forces_pools; /* the stand-in for Valgrind's headers was included by force */
    const char *probe; /* after rewriting, a file for outline_probe's text if there is any */
};

typedef VECTOR(struct unit) units;

/* The sources that may need rewriting. */
units prepare_units(struct build *build);

/* Fills in build->rewritten and returns whether it did. */
bool prepare_rewrite(struct build *build, struct unit *unit);

#endif
