#include "process/job.h"

#include "process/options.h"
#include "process/scratch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static sigset_t awaited_signals;
static sigset_t original_mask;
static int interruption;

void jobs_begin(void)
{
    static const int endings[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    sigemptyset(&awaited_signals);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct sigaction action;
        if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&awaited_signals, endings[i]);
    }
    /* If SIGCHLD were ignored, exit statuses would be thrown away. */
    signal(SIGCHLD, SIG_DFL);
    sigaddset(&awaited_signals, SIGCHLD);

    sigset_t blocked = awaited_signals;
    sigaddset(&blocked, STOP_REQUEST);
    sigaddset(&blocked, SIGPIPE);
    sigprocmask(SIG_BLOCK, &blocked, &original_mask);
}

int jobs_interruption(void)
{
    return interruption;
}

void exit_by_signal(int signal_number)
{
    fflush(NULL);
    scratch_remove();
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, signal_number);
    raise(signal_number);
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
    _exit(128 + signal_number);
}

void job_start(struct job *job, const struct launch *launch)
{
    job->in_foreground = launch->in_foreground;
    job->findings_path = scratch_drop_box();

    char *options = format_string("%s", launch->options);
    options_set(&options, "report", job->findings_path);
    struct launch reporting = *launch;
    reporting.options = options;

    job->ending =
        mmap(NULL, sizeof *job->ending, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t parent = getpid();
    job->supervisor = job->ending == MAP_FAILED ? -1 : fork();
    if (job->supervisor < 0)
        die("cannot start a process: %s", strerror(errno));
    if (job->supervisor == 0)
        supervise(&reporting, parent, &original_mask, job->ending);
    free(options);
}

static void pass_on(const siginfo_t *info, const struct job *jobs, size_t count)
{
    /* The terminal's keys reach a foreground command directly, and it may choose to carry on. */
    bool from_keyboard = info->si_code == SI_KERNEL && info->si_signo != SIGHUP;
    for (const struct job *job = jobs; job < jobs + count; job++)
        if (job->supervisor && !(from_keyboard && job->in_foreground)) {
            interruption = info->si_signo;
            sigqueue(job->supervisor, STOP_REQUEST, (union sigval){.sival_int = interruption});
        }
}

static bool has_ended(struct job *job)
{
    int status;
    if (!job->supervisor || waitpid(job->supervisor, &status, WNOHANG) <= 0)
        return false;
    job->supervisor = 0;
    if (status != 0)
        die("the process that supervised a run was killed");
    status = job->ending->status;
    if (job->in_foreground && WIFSIGNALED(status) && WTERMSIG(status) == SIGINT)
        interruption = SIGINT;
    return true;
}

/* Waits for a signal, and returns a job that has ended, or NULL. */
static struct job *wait_once(struct job *jobs, size_t count, const struct timespec *patience)
{
    siginfo_t info;
    if (sigtimedwait(&awaited_signals, &info, patience) > 0 && info.si_signo != SIGCHLD)
        pass_on(&info, jobs, count);
    for (size_t i = 0; i < count; i++)
        if (has_ended(&jobs[i]))
            return &jobs[i];
    return NULL;
}

struct job *jobs_wait(struct job *jobs, size_t count)
{
    /* The first turn does not block, but it keeps a stream of endings from hiding an interrupt. */
    struct job *ended = wait_once(jobs, count, &(struct timespec){0});
    while (!ended)
        ended = wait_once(jobs, count, NULL);
    return ended;
}

bool job_ends_within(struct job *job, int seconds)
{
    return wait_once(job, 1, &(struct timespec){.tv_sec = seconds}) != NULL;
}

struct job job_run(const struct launch *launch)
{
    struct job job;
    job_start(&job, launch);
    return *jobs_wait(&job, 1);
}

void job_read(const struct job *job, record_visitor *visit, void *context)
{
    if (!read_file(job->findings_path, visit, context))
        exit(EXIT_MISUSE);
}

void job_free(struct job *job)
{
    unlink(job->findings_path);
    free(job->findings_path);
    munmap(job->ending, sizeof *job->ending);
}
