/* measure LIMIT COMMAND...: runs a command for at most LIMIT seconds, then adds a line to its
 * output: wall seconds, processor seconds, peak resident KiB, and exit status (a signal's number,
 * negated). A child's peak starts at its parent's size, so the parent has to be this small. */
#include "bench.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t child;

static void stop_child(int number)
{
    (void)number;
    kill(child, SIGKILL);
}

int main(int argc, char **argv)
{
    size_t limit = number_argument(argc, argv, 1);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    double start = seconds_now();
    child = fork();
    if (child == 0) {
        execvp(argv[2], argv + 2);
        perror(argv[2]);
        _exit(127);
    }
    if (child < 0) {
        perror("fork");
        return 1;
    }
    signal(SIGALRM, stop_child);
    alarm((unsigned)limit);
    int status;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) != child) {
        perror("wait4");
        return 1;
    }
    double processor = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                       (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    printf("%.6f %.6f %ld %d\n", seconds_now() - start, processor, usage.ru_maxrss,
           WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status));
    return 0;
}
