#include "util/process.h"

#include "util/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};

static volatile pid_t children[MAX_CHILDREN];
static char *volatile scratch;

/* Runs in a signal handler, which rules out opendir and nftw. */
static void remove_tree(int parent, const char *name)
{
    if (unlinkat(parent, name, 0) == 0)
        return;
    int directory = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (directory < 0)
        return;
    _Alignas(struct dirent64) char entries[2048];
    for (long size; (size = syscall(SYS_getdents64, directory, entries, sizeof entries)) > 0;) {
        for (long at = 0; at < size;) {
            const struct dirent64 *entry = (const void *)(entries + at);
            if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, ".."))
                remove_tree(directory, entry->d_name);
            at += entry->d_reclen;
        }
    }
    close(directory);
    unlinkat(parent, name, AT_REMOVEDIR);
}

static void clean_up(void)
{
    for (size_t i = 0; i < MAX_CHILDREN; i++)
        if (children[i])
            kill(children[i], SIGTERM);
    for (size_t i = 0; i < MAX_CHILDREN; i++)
        if (children[i])
            waitpid(children[i], NULL, 0);
    /* A compiler pass that its driver left behind may still be creating a file. */
    for (int attempt = 0; attempt < 3 && scratch; attempt++)
        remove_tree(AT_FDCWD, scratch);
}

static void on_interrupt(int number)
{
    clean_up();
    signal(number, SIG_DFL);
    raise(number);
}

static void handle_interrupts(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(interrupts); i++) {
        struct sigaction old;
        if (sigaction(interrupts[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(interrupts[i], &action, NULL);
    }
}

/* Holds interrupts back while something that they must clean up is made. */
static sigset_t hold_interrupts(void)
{
    static bool prepared;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    if (!prepared) {
        prepared = true;
        handle_interrupts(on_interrupt);
        signal(SIGCHLD, SIG_DFL);
        atexit(clean_up);
    }
    return before;
}

static void make_scratch(void)
{
    const char *chosen = getenv("TMPDIR");
    const char *places[] = {chosen && *chosen ? chosen : "/tmp", "/tmp", "/var/tmp", "."};
    sigset_t before = hold_interrupts();
    for (size_t i = 0; i < COUNT_OF(places) && !scratch; i++)
        scratch = mkdtemp(text_format("%s/memrewrite-XXXXXX", path_absolute(NULL, places[i])));
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (!scratch)
        die("cannot make a temporary directory in %s: %s", places[0], strerror(errno));
    /* The compiler's own temporary files then go when ours do. */
    setenv("TMPDIR", scratch, 1);
}

const char *scratch_path(const char *name)
{
    static unsigned serial;
    if (!scratch)
        make_scratch();
    const char *directory = text_format("%s/%u", scratch, serial++);
    if (mkdir(directory, 0700) != 0)
        die("cannot make %s: %s", directory, strerror(errno));
    return text_format("%s/%s", directory, name);
}

const char *scratch_file(const char *name, const struct buffer *content)
{
    const char *path = scratch_path(name);
    if (!file_write(path, content))
        die("cannot write %s: %s", path, strerror(errno));
    return path;
}

static void replace_child(pid_t old, pid_t new)
{
    for (size_t i = 0; i < MAX_CHILDREN; i++) {
        if (children[i] == old) {
            children[i] = new;
            return;
        }
    }
}

static pid_t fork_child(void)
{
    fflush(NULL);
    sigset_t before = hold_interrupts();
    pid_t child = fork();
    if (child > 0) {
        replace_child(0, child);
    } else if (child == 0) {
        handle_interrupts(SIG_DFL);
        scratch = NULL;
        for (size_t i = 0; i < MAX_CHILDREN; i++)
            children[i] = 0;
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (child < 0)
        die("cannot start a process: %s", strerror(errno));
    return child;
}

static void redirect(int stream, const char *path, int flags)
{
    if (!path)
        return;
    int descriptor = open(path, flags, 0600);
    if (descriptor < 0 || dup2(descriptor, stream) < 0)
        die("cannot open %s: %s", path, strerror(errno));
    if (descriptor != stream)
        close(descriptor);
}

pid_t process_fork_with_log(const char *log)
{
    pid_t child = fork_child();
    if (child == 0)
        redirect(STDERR_FILENO, log, O_WRONLY | O_CREAT | O_APPEND);
    return child;
}

pid_t process_start(const strings *command, struct redirection redirection)
{
    pid_t child = process_fork_with_log(redirection.errors);
    if (child)
        return child;
    redirect(STDIN_FILENO, redirection.input, O_RDONLY);
    redirect(STDOUT_FILENO, redirection.output, O_WRONLY | O_CREAT | O_APPEND);
    if (redirection.in_english)
        setenv("LANGUAGE", "C", 1);
    process_become(command);
}

static int reap(pid_t *child)
{
    int status = 0;
    pid_t wanted = *child;
    while ((*child = waitpid(wanted, &status, 0)) < 0)
        if (errno != EINTR)
            die("cannot wait for a process: %s", strerror(errno));
    replace_child(*child, 0);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

int process_wait(pid_t child)
{
    return reap(&child);
}

int process_wait_any(pid_t *child)
{
    *child = -1;
    return reap(child);
}

int process_run(const strings *command, struct redirection redirection)
{
    return process_wait(process_start(command, redirection));
}

void process_become(const strings *command)
{
    if (scratch)
        exit(process_run(command, (struct redirection){0}));
    strings words = {0};
    strings_extend(&words, command);
    PUSH(&words, NULL);
    execvp(command->items[0], (char *const *)words.items);
    int status = errno == ENOENT ? 127 : 126;
    complain("cannot run %s: %s", command->items[0], strerror(errno));
    _exit(status);
}
