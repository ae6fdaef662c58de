/* Runs of a command, each with a findings file of its own. */
#ifndef RUNNER_JOB_H
#define RUNNER_JOB_H

#include "data/reader.h"
#include "process/supervisor.h"

struct job {
    pid_t supervisor; /* 0 unless the job is running. */
    bool in_foreground;
    char *findings_path;
    struct ending *ending;
};

/* From here on, a signal that would end memdebug ends its jobs instead. */
void jobs_begin(void);
/* That signal, once it has come; otherwise 0. */
int jobs_interruption(void);
/* Ends memdebug by a signal, so that a calling shell sees what ended it. */
_Noreturn void exit_by_signal(int signal_number);

void job_start(struct job *job, const struct launch *launch);
/* Waits for one of the running jobs among JOBS to end, and returns it. */
struct job *jobs_wait(struct job *jobs, size_t count);
/* Waits for a running job, but for no longer than that. */
bool job_ends_within(struct job *job, int seconds);
/* Starts a job and waits for it. */
struct job job_run(const struct launch *launch);
void job_read(const struct job *job, record_visitor *visit, void *context);
void job_free(struct job *job);

#endif
