/* Child processes and scratch files, neither of which outlives an interrupt. */
#ifndef REWRITER_UTIL_PROCESS_H
#define REWRITER_UTIL_PROCESS_H

#include "util/text.h"

#include <sys/types.h>

enum {
    MAX_CHILDREN = 256
};

/* Files for a child's standard streams. NULL inherits ours. */
struct redirection {
    const char *input, *output, *errors;
    bool in_english; /* for messages that we read */
};

/* A new path, ending in the given name, in a directory that is removed when we end. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const struct buffer *content);

/* Like fork, with the child's standard error going to a file. It should end with _exit. */
pid_t process_fork_with_log(const char *log);
pid_t process_start(const strings *command, struct redirection redirection);

/* These return a status as a shell gives it: 128 + N for signal N. */
int process_wait(pid_t child);
int process_wait_any(pid_t *child);
int process_run(const strings *command, struct redirection redirection);

/* Runs the command in our place. */
_Noreturn void process_become(const strings *command);

#endif
