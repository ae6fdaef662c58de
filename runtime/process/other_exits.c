#include "process/other_exits.h"

#include "call/call.h"
#include "call/errors.h"
#include "interpose/originals.h"
#include "os/exec.h"
#include "os/process.h"
#include "process/exit.h"
#include "process/fork.h"
#include "report/unchecked.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A child of vfork has its parent's heap, and one of _Fork may have locks that nobody holds. */
static bool has_heap_to_check(void)
{
    return !(slow_reasons() & (SLOW_START | SLOW_PASS_THROUGH)) && !mdbg_exit_was_checked() &&
           !mdbg_is_aborting() && mdbg_is_known_process();
}

/* These calls are legal in a signal handler, so this thread or another may be stuck in the middle
 * of an allocator call. That is no fault of the program's, and so nothing is printed. */
static bool interrupts_allocator(void)
{
    if (thread_is_busy())
        mdbg_record_unchecked_if_free(UNCHECKED_HEAP, "a signal interrupted an allocator call");
    return thread_is_busy();
}

static void say_that_heap_is_held(void)
{
    mdbg_record_unchecked_if_free(UNCHECKED_HEAP, "another thread never left an allocator call");
}

static void quit_unchecked(const void *status)
{
    say_that_heap_is_held();
    mdbg_exit_now(*(const int *)status);
}

int mdbg_check_before_quitting(int status)
{
    if (!has_heap_to_check())
        return status;
    if (!interrupts_allocator()) {
        mdbg_limit_waiting(&(struct waiting_limit){.give_up = quit_unchecked, .context = &status});
        mdbg_check_guards_at_end();
        mdbg_limit_waiting(NULL);
    }
    return (status & 0xff) == 0 ? mdbg_status_for_success() : status;
}

static void quit(int status)
{
    status = mdbg_check_before_quitting(status);
    if (ORIGINAL(_exit, quit))
        ORIGINAL(_exit, quit)(status);
    RAW_SYSCALL(SYS_exit_group, status);
    mdbg_exit_now(status);
}

EXPORT_AS(_exit, quit);
EXPORT_AS(_Exit, quit);

/* Only glibc passes these arguments. */
static void at_quick_end(void *unused, int status)
{
    (void)unused;
    status = mdbg_libc_is_glibc() ? status : EXIT_FAILURE;
    int replacement = mdbg_check_before_quitting(status);
    if (replacement != status)
        mdbg_exit_now(replacement);
}

void mdbg_other_exits_start(void)
{
    (void)at_quick_exit((void (*)(void))at_quick_end);
}

struct launch {
    void *original; /* its type depends on the next three */
    bool searches_path;
    bool takes_environment;
    bool takes_descriptor;
    int descriptor;
    const char *file;
    char *const *arguments;
    char *const *environment;
};

static long launch_without_libc(const struct launch *launch)
{
    char *const *environment = launch->takes_environment ? launch->environment : environ;
    if (launch->takes_descriptor)
        return RAW_SYSCALL(SYS_execveat, launch->descriptor, "", launch->arguments, environment,
                           AT_EMPTY_PATH);
    return launch->searches_path
               ? mdbg_exec_on_path(launch->file, launch->arguments, environment)
               : RAW_SYSCALL(SYS_execve, launch->file, launch->arguments, environment);
}

static int launch_now(const struct launch *launch)
{
    typedef int by_descriptor(int, char *const *, char *const *);
    typedef int by_name(const char *, char *const *, char *const *);
    void *original = launch->original;
    if (!original)
        return (int)mdbg_result_with_errno(launch_without_libc(launch));
    return launch->takes_descriptor
               ? ((by_descriptor *)original)(launch->descriptor, launch->arguments,
                                             launch->environment)
               : ((by_name *)original)(launch->file, launch->arguments, launch->environment);
}

static void launch_unchecked(const void *launch)
{
    say_that_heap_is_held();
    launch_now(launch);
}

static int check_and_launch(struct launch launch)
{
    if (has_heap_to_check() && !interrupts_allocator()) {
        mdbg_limit_waiting(
            &(struct waiting_limit){.give_up = launch_unchecked, .context = &launch});
        /* A child that only starts a program leaves its parent's blocks to the parent. */
        if (!mdbg_has_only_inherited_blocks())
            mdbg_check_guards_at_end();
        mdbg_limit_waiting(NULL);
    }
    return launch_now(&launch);
}

#define LAUNCH(name, ...)                                                                          \
    check_and_launch((struct launch){.original = mdbg_originals()->of_##name, __VA_ARGS__})

static int run_file(const char *file, char *const *arguments)
{
    return LAUNCH(execv, .file = file, .arguments = arguments);
}

static int run_file_with(const char *file, char *const *arguments, char *const *environment)
{
    return LAUNCH(execve, .file = file, .arguments = arguments, .environment = environment,
                  .takes_environment = true);
}

static int run_command(const char *file, char *const *arguments)
{
    return LAUNCH(execvp, .file = file, .arguments = arguments, .searches_path = true);
}

static int run_command_with(const char *file, char *const *arguments, char *const *environment)
{
    return LAUNCH(execvpe, .file = file, .arguments = arguments, .environment = environment,
                  .takes_environment = true, .searches_path = true);
}

static int run_descriptor(int descriptor, char *const *arguments, char *const *environment)
{
    return LAUNCH(fexecve, .descriptor = descriptor, .arguments = arguments,
                  .environment = environment, .takes_environment = true, .takes_descriptor = true);
}

/* `run` is NULL if an environment follows the list. */
static int run_list(int (*run)(const char *, char *const *), const char *file, char *first,
                    va_list rest)
{
    va_list counted;
    size_t count = 1;
    va_copy(counted, rest);
    while (va_arg(counted, char *))
        count++;
    va_end(counted);
    char **arguments = (char **)__builtin_alloca((count + 1) * sizeof *arguments);
    arguments[0] = first;
    for (size_t i = 1; i <= count; i++)
        arguments[i] = va_arg(rest, char *);
    return run ? run(file, arguments) : run_file_with(file, arguments, va_arg(rest, char **));
}

#define LIST_FORM(name, run)                                                                       \
    static int listed_##name(const char *file, char *first, ...)                                   \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, first);                                                                     \
        int result = run_list(run, file, first, rest);                                             \
        va_end(rest);                                                                              \
        return result;                                                                             \
    }                                                                                              \
    EXPORT_AS(name, listed_##name)

EXPORT_AS(execv, run_file);
EXPORT_AS(execve, run_file_with);
EXPORT_AS(execvp, run_command);
EXPORT_AS(execvpe, run_command_with);
EXPORT_AS(fexecve, run_descriptor);
LIST_FORM(execl, run_file);
LIST_FORM(execlp, run_command);
LIST_FORM(execle, NULL);
