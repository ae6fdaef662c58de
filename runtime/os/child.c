#include "os/child.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/syscall.h>

enum {
    WAIT_FOR_ANY_KIND = 0x40000000,
    MEMORY_FILE_CLOEXEC = 1,
    CHILD_STACK_BYTES = 2048
};

/* The name that glibc reserves, since a program may have a `clone` of its own. musl hides it. */
extern int reserved_clone(int (*)(void *), void *, int, void *, ...) __asm__("__clone") WEAK;

bool mdbg_succeeds_in_child(int (*body)(void *), void *argument)
{
    _Alignas(16) char stack[CHILD_STACK_BYTES];
    int (*start)(int (*)(void *), void *, int, void *, ...) =
        reserved_clone ? reserved_clone : clone;
    if (!mdbg_may_call(SYS_clone) || !mdbg_may_call(SYS_wait4) || !mdbg_may_call(SYS_exit))
        return false;
    int saved_errno = errno;
    uint64_t mask = mdbg_block_signals();
    /* With no exit signal the child is invisible to wait(). qemu-user insists on SIGCHLD. */
    long child = start(body, stack + sizeof stack, CLONE_VM | CLONE_VFORK, argument);
    if (child < 0)
        child = start(body, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD, argument);
    int status = -1;
    long waited = -EINTR;
    while (child > 0 && waited == -EINTR)
        waited = SYSCALL(SYS_wait4, child, &status, WAIT_FOR_ANY_KIND, NULL);
    mdbg_restore_signals(mask);
    errno = saved_errno;
    return status == 0;
}

static int attempt_without_core(void *number)
{
    static const uint64_t no_core[2] = {0, 0};
    SYSCALL(SYS_prlimit64, 0, RLIMIT_CORE, no_core, NULL);
    RAW_SYSCALL(*(const long *)number, -1, -1, -1, -1, -1, -1);
    return 0;
}

bool mdbg_child_survives_call(long number)
{
    return mdbg_succeeds_in_child(attempt_without_core, &number);
}

struct tool {
    const char *path;
    const char *const *arguments;
    long output;
};

static int become_tool(void *argument)
{
    /* An empty environment keeps preloads out, and the tool away from debug information servers. */
    static const char *const environment[] = {NULL};
    static const uint64_t processor_seconds[2] = {60, 60};
    const struct tool *tool = argument;
    long output = SYSCALL(SYS_fcntl, tool->output, F_DUPFD_CLOEXEC, 3);
    long nowhere = SYSCALL(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR);
    SYSCALL(SYS_dup3, nowhere, 0, 0);
    SYSCALL(SYS_dup3, nowhere, 2, 0);
    SYSCALL(SYS_dup3, output, 1, 0);
    SYSCALL(SYS_prlimit64, 0, RLIMIT_CPU, processor_seconds, NULL);
    SYSCALL(SYS_execve, tool->path, tool->arguments, environment);
    return 1;
}

/* execve gives a child its exit signal back, so the tool is the child of one that never execs. */
static int supervise_tool(void *tool)
{
    static const struct kernel_action default_action = {0};
    SYSCALL(SYS_rt_sigaction, SIGCHLD, &default_action, NULL, sizeof default_action.mask);
    long child = SYSCALL(SYS_clone, SIGCHLD);
    if (child == 0)
        mdbg_exit_now(become_tool(tool));
    int status = -1;
    if (child > 0)
        SYSCALL(SYS_wait4, child, &status, 0, NULL);
    return status != 0;
}

static bool find_on_path(const char *name, struct text *path)
{
    const char *search = mdbg_environment("PATH");
    for (struct slice rest = mdbg_slice(search ? search : ""); rest.length > 0;) {
        struct slice directory = mdbg_slice_split(&rest, ':');
        path->length = 0;
        mdbg_text_add(path, "%.*s/%s", (int)directory.length, directory.data, name);
        if (directory.data[0] == '/' && mdbg_is_regular_file(path->data))
            return true;
    }
    return false;
}

bool mdbg_run_tool(const char *const *arguments, struct text *output)
{
    char buffer[512];
    struct text path = TEXT_IN(buffer);
    if (!find_on_path(arguments[0], &path))
        return false;
    struct tool tool = {path.data, arguments,
                        SYSCALL(SYS_memfd_create, "memdebug", MEMORY_FILE_CLOEXEC)};
    long bytes = -1;
    if (tool.output >= 0 && mdbg_succeeds_in_child(supervise_tool, &tool))
        bytes = SYSCALL(SYS_pread64, tool.output, output->data + output->length,
                        output->capacity - output->length - 1, 0);
    mdbg_close((int)tool.output);
    if (bytes <= 0)
        return false;
    output->length += (size_t)bytes;
    output->data[output->length] = '\0';
    return true;
}
