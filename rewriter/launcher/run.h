/* One compiler command, and the ways to run it or a command made from it. */
#ifndef REWRITER_LAUNCHER_RUN_H
#define REWRITER_LAUNCHER_RUN_H

#include "flags/command.h"
#include "options.h"
#include "util/process.h"

struct build {
    const struct options *options;
    strings given; /* the command as the user wrote it */
    struct command command;
    const char *runtime_options;
    const char *input;         /* a copy of standard input, if a source is "-" */
    bool uses_response_files;  /* so the commands that we make may be too long as well */
    strings plain_environment; /* NAME=VALUE settings only for commands that read the originals */
    const char **rewritten;    /* for each argument, the file that replaces it, or NULL */
    struct buffer remarks;     /* our own messages, which are shown if the build succeeds */
    bool is_clang;
};

struct quiet_run {
    int status;
    const char *messages; /* what it wrote to standard error */
};

pid_t run_start(const struct build *build, strings words, struct redirection redirection);
pid_t run_start_on_originals(const struct build *build, strings words,
                             struct redirection redirection);
struct quiet_run run_quietly(const struct build *build, strings words);
const char *run_messages(const char *log);

/* These run the command as it stands, as a child or in our place. */
int run_plain(const struct build *build, struct redirection redirection);
_Noreturn void run_instead(const struct build *build);

#endif
