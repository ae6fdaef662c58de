#include "os/process.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

extern char glibc_standard_error __asm__("_IO_2_1_stderr_") WEAK;
extern void lock_stream_list(void) __asm__("_IO_list_lock") WEAK;
extern void unlock_stream_list(void) __asm__("_IO_list_unlock") WEAK;
extern void reset_stream_list_lock(void) __asm__("_IO_list_resetlock") WEAK;

/* glibc passes the exit status as a second argument. */
extern int register_exit_handler(void (*)(void *, int), void *, void *) __asm__("__cxa_atexit");

enum {
    SPINS_PER_MICROSECOND = 25
};

int mdbg_process_id(void)
{
    /* A sandbox that forbids asking is unlikely to allow forking. */
    static atomic_int last_known;
    int id = (int)SYSCALL(SYS_getpid);
    if (id > 0 && id != last_known)
        last_known = id;
    return id > 0 ? id : last_known;
}

bool mdbg_is_superuser(void)
{
    return getauxval(AT_EUID) == 0;
}

int mdbg_thread_id(void)
{
    return (int)SYSCALL(SYS_gettid);
}

bool mdbg_thread_exists(int id)
{
    return SYSCALL(SYS_tgkill, mdbg_process_id(), id, 0) != -ESRCH;
}

unsigned mdbg_processor_count(void)
{
    uint64_t mask[16] = {0};
    unsigned count = 0;
    if (SYSCALL(SYS_sched_getaffinity, 0, sizeof mask, mask) < 0)
        return 8 * sizeof mask;
    for (size_t i = 0; i < COUNT_OF(mask); i++)
        count += (unsigned)__builtin_popcountll(mask[i]);
    return count;
}

uint64_t mdbg_milliseconds(void)
{
    struct timespec now = {0};
    /* Without a clock, deadlines must still pass. */
    static _Atomic(uint64_t) readings;
    if (SYSCALL(SYS_clock_gettime, CLOCK_MONOTONIC, &now) != 0)
        return ++readings | 1ULL << 62;
    return ((uint64_t)now.tv_sec * 1000) + ((uint64_t)now.tv_nsec / 1000000);
}

void mdbg_sleep_microseconds(long microseconds)
{
    struct timespec pause = {microseconds / 1000000, microseconds % 1000000 * 1000};
    mdbg_note_waiting();
    if (SYSCALL(SYS_nanosleep, &pause, NULL) != -EPERM ||
        SYSCALL(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, &pause, NULL) != -EPERM)
        return;
    for (long spins = 0; spins < microseconds * SPINS_PER_MICROSECOND; spins++)
        pause_while_spinning();
}

bool mdbg_libc_is_glibc(void)
{
    return &glibc_standard_error != NULL;
}

bool mdbg_glibc_is_at_least(unsigned minor_version)
{
    /* Unlike gnu_get_libc_version, confstr is in every libc, so a static link has it too. */
    enum {
        NAME_OF_GLIBC_VERSION = 2
    };
    char buffer[32] = "";
    uint64_t minor = 0;
    if (mdbg_libc_is_glibc())
        confstr(NAME_OF_GLIBC_VERSION, buffer, sizeof buffer);
    struct slice version = mdbg_slice(buffer);
    mdbg_slice_split(&version, '.');
    return mdbg_slice_number(mdbg_slice_split(&version, '.'), 10, &minor) && minor >= minor_version;
}

bool mdbg_environment_ready(void)
{
    return environ != NULL;
}

const char *mdbg_environment(const char *name)
{
    /* Not getenv: shells define their own, which works only once they have started. */
    if (!environ || getauxval(AT_SECURE))
        return NULL;
    for (char **entry = environ; *entry; entry++) {
        struct slice value = mdbg_slice(*entry);
        if (mdbg_slice_is(mdbg_slice_split(&value, '='), name))
            return value.length > 0 ? value.data : NULL;
    }
    return NULL;
}

const char *mdbg_start_directory(void)
{
    static char path[PATH_CAPACITY];
    if (path[0] == '\0')
        SYSCALL(SYS_getcwd, path, sizeof path);
    return path;
}

const char *mdbg_program_path(void)
{
    static char path[PATH_CAPACITY];
    if (path[0] == '\0' && mdbg_read_link("/proc/self/exe", path, sizeof path) < 0 &&
        mdbg_read_link("/proc/thread-self/exe", path, sizeof path) < 0)
        return program_invocation_name;
    return path;
}

static char command_buffer[1024];
static struct slice command;

void mdbg_note_command_line(void)
{
    command = mdbg_read_file("/proc/self/cmdline", command_buffer, sizeof command_buffer);
    if (command.length == 0)
        mdbg_text_add_slice((struct text[]){TEXT_IN(command_buffer)},
                            mdbg_slice(program_invocation_name));
    command_buffer[sizeof command_buffer - 1] = '\0';
}

/* libtool's DIR/.libs/NAME or DIR/.libs/lt-NAME finds its libraries only through the script
 * DIR/NAME. */
static void add_program(struct text *text, const char *program)
{
    static const char folder[] = ".libs/";
    char buffer[sizeof command_buffer];
    struct text script = TEXT_IN(buffer);
    const char *name = mdbg_base_name(program);
    int kept = (int)(name - program) - (int)strlen(folder);
    if (kept >= 0 && strncmp(program + kept, folder, strlen(folder)) == 0)
        mdbg_text_add(&script, "%s%.*s%s", kept == 0 ? "./" : "", kept, program,
                      strncmp(name, "lt-", 3) == 0 ? name + 3 : name);
    mdbg_text_add_shell_word(text, mdbg_is_regular_file(script.data) ? script.data : program);
}

void mdbg_add_command_line(struct text *text)
{
    struct slice words = command;
    add_program(text, command_buffer);
    if (words.length == 0 || words.length == sizeof command_buffer ||
        words.data[words.length - 1] != '\0') {
        mdbg_text_add(text, " ARGUMENTS...");
        return;
    }
    mdbg_slice_split(&words, '\0');
    while (words.length > 0) {
        mdbg_text_add(text, " ");
        mdbg_text_add_shell_word(text, mdbg_slice_split(&words, '\0').data);
    }
}

static struct {
    void (*before)(void);
    void (*in_parent)(void);
    void (*in_child)(void);
} fork_handlers;

/* glibc's fork takes the stream list's lock after these handlers have run. Its holder may be
 * waiting for a thread that is allocating, so it has to be taken before the heap's locks. */
static void before_fork(void)
{
    if (lock_stream_list)
        lock_stream_list();
    fork_handlers.before();
}

static void after_fork_in_parent(void)
{
    fork_handlers.in_parent();
    if (unlock_stream_list)
        unlock_stream_list();
}

static bool is_forked_child;

bool mdbg_is_forked_child(void)
{
    return is_forked_child;
}

static void after_fork_in_child(void)
{
    is_forked_child = true;
    fork_handlers.in_child();
    if (reset_stream_list_lock)
        reset_stream_list_lock();
}

void mdbg_on_fork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void))
{
    fork_handlers.before = before;
    fork_handlers.in_parent = in_parent;
    fork_handlers.in_child = in_child;
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

_Noreturn void mdbg_exit_now(int status)
{
    SYSCALL(SYS_exit_group, status);
    SYSCALL(SYS_exit, status);
    RAW_SYSCALL(SYS_exit_group, status);
    __builtin_trap();
}

_Noreturn void mdbg_abort_now(void)
{
    const long self[CALL_ARGUMENTS] = {mdbg_process_id(), mdbg_thread_id(), SIGABRT};
    if (SYSCALL(SYS_getpid) > 0 && self[1] > 0 && mdbg_may_call_with(SYS_tgkill, self) &&
        mdbg_can_probe_memory())
        abort();
    mdbg_exit_now(STATUS_OF_SIGNALS + SIGABRT);
}

static int exit_status = -1;

int mdbg_exit_status(void)
{
    return exit_status;
}

static void run_last(void *last, int status)
{
    exit_status = status & 0xff;
    int replacement = ((int (*)(void))last)();
    /* glibc lets an exit handler call exit, and still flushes the streams. */
    if (exit_status == 0 && replacement != 0)
        exit(replacement);
}

static int replacement_status;

NOINLINE static _Noreturn void exit_like(long child)
{
    int status = 0;
    long waited = -EINTR;
    if (child < 0)
        (void)fflush(NULL);
    while (child > 0 && waited == -EINTR)
        waited = SYSCALL(SYS_wait4, child, &status, __WALL, NULL);
    mdbg_exit_now(WIFEXITED(status) && WEXITSTATUS(status) != 0 ? WEXITSTATUS(status)
                                                                : replacement_status);
}

void mdbg_finish_exit_with(int (*last)(void))
{
    if (mdbg_libc_is_glibc() && register_exit_handler(run_last, (void *)last, NULL) == 0)
        return;
    replacement_status = last();
    if (replacement_status == 0)
        return;
    /* musl tells nobody the status. A child that shares this memory finishes the exit and so
     * reveals it; the parent uses nothing on the stack afterwards. The program's other threads must
     * not see a SIGCHLD, though qemu-user insists on one. */
    bool may_start = mdbg_may_call(SYS_clone) && mdbg_may_call(SYS_wait4);
    long child = may_start ? RAW_SYSCALL(SYS_clone, CLONE_VM | CLONE_VFORK) : -EPERM;
    if (child < 0 && may_start)
        child = RAW_SYSCALL(SYS_clone, CLONE_VM | CLONE_VFORK | SIGCHLD);
    if (child != 0)
        exit_like(child);
}

void mdbg_flush_standard_output(void)
{
    int cancellation;
    if (ftrylockfile(stdout) != 0)
        return;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    (void)fflush(stdout);
    funlockfile(stdout);
    pthread_setcancelstate(cancellation, NULL);
}
