#include "os/exec.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/process.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>

/* glibc takes a file of no known format for a shell script, and musl does not. */
static long exec_file(const char *path, char *const *arguments, char *const *environment)
{
    long error = RAW_SYSCALL(SYS_execve, path, arguments, environment);
    if (error != -ENOEXEC || !mdbg_libc_is_glibc())
        return error;
    size_t count = 0;
    while (arguments[count])
        count++;
    const char **words = (const char **)__builtin_alloca((count + 3) * sizeof *words);
    words[0] = "/bin/sh";
    words[1] = path;
    words[2] = NULL;
    for (size_t i = 1; i <= count; i++)
        words[i + 1] = arguments[i];
    return RAW_SYSCALL(SYS_execve, words[0], words, environment);
}

static long exec_in(struct slice directory, const char *file, char *const *arguments,
                    char *const *environment)
{
    size_t capacity = directory.length + strlen(file) + sizeof "/.";
    if (directory.length >= PATH_CAPACITY)
        return -ENOENT;
    struct text path = mdbg_text_in(__builtin_alloca(capacity), capacity);
    mdbg_text_add_slice(&path, directory);
    mdbg_text_add_slice(&path, mdbg_slice(directory.length > 0 ? "/" : ""));
    mdbg_text_add_slice(&path, mdbg_slice(file));
    return exec_file(path.data, arguments, environment);
}

long mdbg_exec_on_path(const char *file, char *const *arguments, char *const *environment)
{
    if (file[0] == '\0' || strchr(file, '/'))
        return exec_file(file, arguments, environment);
    if (strlen(file) > NAME_MAX)
        return -ENAMETOOLONG;
    const char *search = getenv("PATH");
    if (!search)
        search = mdbg_libc_is_glibc() ? "/bin:/usr/bin" : "/usr/local/bin:/bin:/usr/bin";
    for (bool denied = false;; search++) {
        struct slice directory = {search, strcspn(search, ":")};
        long error = exec_in(directory, file, arguments, environment);
        denied |= error == -EACCES;
        if (error != -EACCES && error != -ENOENT && error != -ENOTDIR && error != -ESTALE &&
            error != -ENODEV && error != -ETIMEDOUT)
            return error;
        search += directory.length;
        if (*search == '\0')
            return denied ? -EACCES : error;
    }
}
