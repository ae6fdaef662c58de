/* Runs one compiler command with its C sources rewritten. */
#ifndef REWRITER_LAUNCHER_BUILD_H
#define REWRITER_LAUNCHER_BUILD_H

#include "flags/command.h"
#include "options.h"
#include "util/process.h"

struct build {
    const struct options *options;
    struct command command;
    const char *runtime_options;
    const char *input;        /* a copy of standard input, if a source is "-" */
    bool uses_response_files; /* so the commands that we make may be too long as well */
    const char **rewritten;   /* for each argument, the file that replaces it, or NULL */
    bool is_clang;
};

/* Returns the status of the plain build. */
int build_run(struct build *build);

/* Runs the command as it stands. */
int build_run_plain(const struct build *build, struct redirection redirection);

/* The words, moved into a response file if they are many. */
strings build_fit(const struct build *build, strings words);

pid_t build_start(const struct build *build, strings words, struct redirection redirection);

#endif
