/* Ways out that run no destructors. A parameter of 2 makes the program overrun a block first. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "scenario.h"

#include <errno.h>
#include <fcntl.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>

static char *words[] = {"sh", "-c", "echo $0 $1 $WHOSE", "a", "b", NULL};
static char *given[] = {"WHOSE=given", NULL};
static char *kept;

static void prepare(void)
{
    kept = malloc(5); /* allocated */
    POKE(kept, parameter == 2 ? 5 : 4, 1);
}

#define WAY_OUT(name, call)                                                                        \
    SCENARIO(by_##name)                                                                            \
    {                                                                                              \
        prepare();                                                                                 \
        call;                                                                                      \
        REQUIRE(!"reached");                                                                       \
    }

WAY_OUT(_exit, _exit(0))
WAY_OUT(_Exit, _Exit(0))
WAY_OUT(quick_exit, quick_exit(0))
WAY_OUT(exit_group, syscall(SYS_exit_group, 0))
WAY_OUT(execv, execv("/bin/sh", words))
WAY_OUT(execvp, execvp("sh", words))
WAY_OUT(execl, execl("/bin/sh", "sh", "-c", words[2], "a", "b", (char *)NULL))
WAY_OUT(execlp, execlp("sh", "sh", "-c", words[2], "a", "b", (char *)NULL))
WAY_OUT(execve, execve("/bin/sh", words, given))
WAY_OUT(execvpe, execvpe("sh", words, given))
WAY_OUT(execle, execle("/bin/sh", "sh", "-c", words[2], "a", "b", (char *)NULL, given))
WAY_OUT(fexecve, fexecve(open("/bin/sh", O_RDONLY), words, given))

SCENARIO(own_status)
{
    prepare();
    _exit(7);
}

/* Prints what comes of each command in the directories of PATH, which the test has filled. */
SCENARIO(search)
{
    static const char *const commands[] = {"absent", "",       "forbidden", "second",
                                           "script", "folder", "./nowhere", "here"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        pid_t child = fork();
        int status;
        if (child == 0) {
            execlp(commands[i], commands[i], "word", (char *)NULL);
            _exit(errno);
        }
        REQUIRE(waitpid(child, &status, 0) == child);
        dprintf(STDOUT_FILENO, "%s: %d\n", commands[i], WEXITSTATUS(status));
    }
}

/* The damage is the parent's to report. */
SCENARIO(children)
{
    int status;
    prepare();
    pid_t child = vfork(); /* NOLINT(*vfork,*unsafe-functions) */
    if (child == 0)
        _exit(0);
    REQUIRE(waitpid(child, &status, 0) == child && status == 0);
    child = fork();
    if (child == 0)
        execlp("true", "true", (char *)NULL);
    REQUIRE(waitpid(child, &status, 0) == child && status == 0);
    free(kept); /* parent frees */
}

static void quit(int number)
{
    (void)number;
    _exit(0);
}

static void *churn_for_ever(void *unused)
{
    for (;;)
        churn(100);
    return unused;
}

SCENARIO(in_handler)
{
    REQUIRE(signal(SIGALRM, quit) != SIG_ERR);
    start_thread(churn_for_ever, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 3000}}, NULL);
    churn_for_ever(NULL);
}

static sem_t parked;

static void park(int number)
{
    (void)number;
    sem_post(&parked);
    for (;;)
        pause();
}

static void *free_unwritable_block(void *unused)
{
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    char *block = new_block(700);
    REQUIRE(mprotect(block - ((uintptr_t)block % page), page, PROT_READ) == 0);
    free(block);
    return unused;
}

/* The parameter chooses the way out. */
SCENARIO(thread_parked_in_allocator)
{
    sem_init(&parked, 0, 0);
    REQUIRE(signal(SIGSEGV, park) != SIG_ERR);
    start_thread(free_unwritable_block, NULL);
    sem_wait(&parked);
    if (parameter == 2)
        _exit(0);
    if (parameter == 3)
        execlp("true", "true", (char *)NULL);
    puts("flushed");
}

SCENARIO(on_small_stack)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t size = 8192;
    char *memory = mmap(NULL, 64 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    char *stack = memory + (32 * page);
    prepare();
    REQUIRE(mprotect(stack, size, PROT_READ | PROT_WRITE) == 0);
    if (sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = size}, NULL) != 0)
        _exit(77);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = quit, .sa_flags = SA_ONSTACK}, NULL);
    REQUIRE(raise(SIGUSR1) != 0);
}
