#include "process/supervisor.h"

#include "process/options.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* How many seconds processes get before they are killed or left behind. */
enum {
    GRACE_TO_WRITE_STACK = 5,
    GRACE_TO_SHUT_DOWN = 10,
    GRACE_FOR_ORPHANS = 2
};

struct run {
    struct ending *ending;
    bool command_ended;
    bool has_children;
    int stop_signal;
};

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void reap(struct run *run)
{
    int status;
    pid_t pid;
    while ((pid = waitpid(-1, &status, WNOHANG)) > 0)
        if (pid == run->ending->pid) {
            run->ending->status = status;
            run->command_ended = true;
        }
    run->has_children = pid == 0;
}

enum goal {
    COMMAND_ENDED,
    ALL_ENDED
};

/* Returns whether the goal was met. Gives up after SECONDS, unless that is 0, or on a stop request.
 */
static bool wait_until(struct run *run, enum goal goal, double seconds)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    sigaddset(&signals, STOP_REQUEST);
    double deadline = now() + seconds;
    for (;;) {
        reap(run);
        if (goal == COMMAND_ENDED ? run->command_ended : !run->has_children)
            return true;
        double left = deadline - now();
        if (seconds > 0 && left <= 0)
            return false;
        struct timespec pause = {(time_t)left, (long)((left - (double)(time_t)left) * 1e9)};
        siginfo_t info;
        if (sigtimedwait(&signals, &info, seconds > 0 ? &pause : NULL) == STOP_REQUEST) {
            run->stop_signal = info.si_code == SI_QUEUE ? info.si_value.sival_int : SIGTERM;
            return false;
        }
    }
}

/* Returns how many were signalled. waitid succeeds only for a child, whose id cannot pass to
 * another process before we reap it. */
static int signal_children(int signal_number)
{
    int count = 0;
    DIR *processes = opendir("/proc");
    if (!processes)
        return 0;
    for (const struct dirent *entry; (entry = readdir(processes));) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        siginfo_t info;
        if (pid > 0 && waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0)
            count += kill(pid, signal_number) == 0;
    }
    closedir(processes);
    return count;
}

/* As each generation dies, the next becomes our children. */
static void kill_descendants(struct run *run, bool have_own_group)
{
    if (!run->command_ended)
        kill(have_own_group ? -run->ending->pid : run->ending->pid, SIGKILL);
    while (run->has_children && (signal_children(SIGKILL) > 0 || !run->command_ended))
        wait_until(run, ALL_ENDED, 0.05);
}

static void redirect(int stream, int file)
{
    if (file < 0)
        file = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (file >= 0)
        dup2(file, stream);
}

static _Noreturn void execute(const struct launch *launch, const sigset_t *mask,
                              struct ending *ending)
{
    if (!launch->in_foreground) {
        setsid();
        if (isatty(STDIN_FILENO))
            redirect(STDIN_FILENO, OUTPUT_DISCARDED);
    }
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++)
        if (launch->output != OUTPUT_INHERITED &&
            !(launch->output == OUTPUT_TERMINAL_ONLY && isatty(stream)))
            redirect(stream, launch->output);
    /* Crashes are expected in these runs, and a core file for each would fill the disk. */
    if (launch->output != OUTPUT_INHERITED)
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setenv(OPTIONS_VARIABLE, launch->options, 1);
    sigprocmask(SIG_SETMASK, mask, NULL);
    execvp(launch->command[0], launch->command);
    ending->start_error = errno;
    _exit(EXIT_FAILURE);
}

static void finish_in_background(struct run *run)
{
    if (run->ending->timed_out) {
        /* The runtime answers SIGABRT with a stack, which shows where the program hung. */
        kill(-run->ending->pid, SIGABRT);
        wait_until(run, ALL_ENDED, GRACE_TO_WRITE_STACK);
    } else if (!run->stop_signal) {
        run->ending->left_processes = !wait_until(run, ALL_ENDED, GRACE_FOR_ORPHANS);
    }
    kill_descendants(run, true);
}

static void finish_in_foreground(struct run *run)
{
    int status = run->ending->status;
    if (!run->command_ended) {
        kill(run->ending->pid, run->stop_signal);
        wait_until(run, COMMAND_ENDED, GRACE_TO_SHUT_DOWN);
    } else if (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT) {
        run->stop_signal = SIGINT;
    }
    if (run->stop_signal)
        signal_children(SIGTERM);
    bool all_ended = wait_until(run, ALL_ENDED, GRACE_FOR_ORPHANS);
    if (run->stop_signal)
        kill_descendants(run, false);
    else
        run->ending->left_processes = !all_ended;
}

void supervise(const struct launch *launch, pid_t parent, const sigset_t *command_mask,
               struct ending *ending)
{
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    prctl(PR_SET_PDEATHSIG, STOP_REQUEST);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);

    double start = now();
    pid_t feeder = input_connect(&launch->input, launch->is_first_run);
    pid_t command = feeder < 0 ? -1 : fork();
    if (command == 0)
        execute(launch, command_mask, ending);
    if (command < 0) {
        ending->start_error = errno;
        signal_children(SIGKILL);
        _exit(EXIT_SUCCESS);
    }
    ending->pid = command;
    close(STDIN_FILENO);

    struct run run = {.ending = ending};
    ending->timed_out = !wait_until(&run, COMMAND_ENDED, launch->timeout) && !run.stop_signal;
    ending->seconds = now() - start;
    if (feeder > 0 && !ending->timed_out && waitpid(feeder, NULL, WNOHANG) == 0)
        kill(feeder, SIGKILL);
    if (launch->in_foreground)
        finish_in_foreground(&run);
    else
        finish_in_background(&run);
    _exit(EXIT_SUCCESS);
}
