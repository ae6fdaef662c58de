/* Rewrites one preprocessed file. */
#ifndef REWRITER_LAUNCHER_INSTRUMENT_H
#define REWRITER_LAUNCHER_INSTRUMENT_H

#include "flags/command.h"
#include "launcher/outline.h"
#include "options.h"

struct instrumentation {
    const struct command *command;
    const struct outline *outline;
    const struct options *options;
    const char *runtime_options; /* may be empty */
};

enum instrument_result {
    INSTRUMENT_CHANGED,
    INSTRUMENT_UNCHANGED,
    INSTRUMENT_FAILED
};

bool instrument_needs_libclang(const struct instrumentation *job);

/* libclang must be loaded if it is needed. Warns on standard error. */
enum instrument_result instrument(const struct instrumentation *job, struct buffer *rewritten);

/* C text, in need of no header, for a constructor that builds the options in. */
const char *instrument_options(const char *runtime_options);

#endif
