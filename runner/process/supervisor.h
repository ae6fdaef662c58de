/* The process that stands between memdebug and one run of a command.
 *
 * It adopts the run's orphans, so it can end everything that the run started, even what has left
 * the process group, and it never signals a process that is not its descendant. */
#ifndef RUNNER_SUPERVISOR_H
#define RUNNER_SUPERVISOR_H

#include "process/input.h"

#include <signal.h>

/* Asks a supervisor to end its run. The value queued with it is the signal to try first. */
#define STOP_REQUEST SIGRTMIN

enum {
    OUTPUT_INHERITED = -1,
    OUTPUT_DISCARDED = -2,
    OUTPUT_TERMINAL_ONLY = -3
};

struct launch {
    char **command;
    const char *options;
    struct input input;
    bool is_first_run;
    /* A foreground run has the terminal, and may leave daemons behind. */
    bool in_foreground;
    int output;     /* A descriptor for stdout and stderr, or one of OUTPUT_*. */
    double timeout; /* Seconds, or 0 for none. */
};

struct ending {
    pid_t pid;
    int status;      /* As from waitpid. */
    int start_error; /* An errno value if the command could not be started. */
    bool timed_out;
    bool left_processes;
    double seconds;
};

/* Call in a new child of PARENT that has SIGCHLD and STOP_REQUEST blocked. ENDING must be shared
 * memory. The command starts with COMMAND_MASK as its signal mask. */
_Noreturn void supervise(const struct launch *launch, pid_t parent, const sigset_t *command_mask,
                         struct ending *ending);

#endif
