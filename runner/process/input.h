/* Gives each run of a command the same standard input.
 *
 * A pipe is recorded while the first run reads it, not beforehand: CI jobs often have a standard
 * input that nobody writes to or closes. */
#ifndef RUNNER_INPUT_H
#define RUNNER_INPUT_H

#include <stdbool.h>
#include <sys/types.h>

struct input {
    enum {
        INPUT_SHARED,
        INPUT_FILE,
        INPUT_RECORDED
    } kind;
    off_t file_offset;
    int recording;
};

struct input input_for_many_runs(void);

/* In a supervisor, makes descriptor 0 the run's input. Returns the id of the process that feeds
 * it, 0 if none is needed, or -1 and sets errno. */
pid_t input_connect(const struct input *input, bool is_first_run);

#endif
