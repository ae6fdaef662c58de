/* The files to parse and the flags of each, from the command line or a compilation database. */
#ifndef REWRITER_SOURCE_INPUTS_H
#define REWRITER_SOURCE_INPUTS_H

#include "flags/command.h"
#include "options.h"

struct input {
    const char *name;      /* as we show it */
    const char *path;      /* as the compiler is given it */
    const char *directory; /* where the compiler runs; NULL for here */
    struct command command;
};

typedef VECTOR(struct input) inputs;

/* Complains about each file that cannot be used, and counts it in `refused`. */
inputs inputs_gather(const struct options *options, size_t *refused);

/* Relative to the current directory if it lies within; else absolute. */
const char *input_short_name(const char *absolute);

#endif
