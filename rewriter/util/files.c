#include "util/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool close_after(int descriptor, bool succeeded)
{
    int cause = errno;
    if (close(descriptor) != 0 && succeeded)
        return false;
    errno = cause;
    return succeeded;
}

bool file_read_descriptor(int descriptor, struct buffer *content)
{
    const size_t limit = (size_t)FILE_LIMIT_MIB << 20;
    struct stat status;
    bool too_big = fstat(descriptor, &status) == 0 && status.st_size > (off_t)limit;
    *content = (struct buffer){0};
    while (!too_big) {
        char chunk[65536];
        ssize_t size = read(descriptor, chunk, sizeof chunk);
        if (size < 0)
            return false;
        buffer_add(content, chunk, (size_t)size);
        if (size == 0)
            return true;
        too_big = content->size > limit;
    }
    errno = EFBIG;
    return false;
}

bool file_read(const char *path, struct buffer *content)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return descriptor >= 0 && close_after(descriptor, file_read_descriptor(descriptor, content));
}

static bool write_all(int descriptor, const struct buffer *content)
{
    for (size_t done = 0; done < content->size;) {
        ssize_t size = write(descriptor, content->data + done, content->size - done);
        if (size < 0)
            return false;
        done += (size_t)size;
    }
    return true;
}

bool file_write(const char *path, const struct buffer *content)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return descriptor >= 0 && close_after(descriptor, write_all(descriptor, content));
}

static bool replace(const char *path, const struct buffer *content, mode_t mode)
{
    char *draft = text_format("%s/.memrewrite-XXXXXX", path_parent(path));
    int descriptor = mkstemp(draft);
    if (descriptor < 0)
        return false;
    struct stat old;
    /* Only root can give a file away; for others the new file is their own, as with any editor. */
    bool owned = stat(path, &old) != 0 || fchown(descriptor, old.st_uid, old.st_gid) == 0;
    if (!owned)
        mode &= ~(mode_t)(S_ISUID | S_ISGID);
    bool written = write_all(descriptor, content) && fchmod(descriptor, mode) == 0;
    if (close_after(descriptor, written) && rename(draft, path) == 0)
        return true;
    int cause = errno;
    unlink(draft);
    errno = cause;
    return false;
}

bool file_replace(const char *path, const struct buffer *content, mode_t mode)
{
    /* An interrupt must not leave the draft behind. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    bool replaced = replace(path, content, mode);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return replaced;
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_is_regular(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool file_make_parents(const char *path)
{
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/'))
        if (mkdir(text_copy(path, (size_t)(slash - path)), 0777) != 0 && errno != EEXIST)
            return false;
    return true;
}

const char *file_error(void)
{
    return errno == EFBIG ? text_format("it is too large (the limit is %d MiB)", FILE_LIMIT_MIB)
                          : strerror(errno);
}

const char *path_parent(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return ".";
    return slash == path ? "/" : text_copy(path, (size_t)(slash - path));
}

const char *path_extension(const char *path)
{
    const char *dot = strrchr(base_name(path), '.');
    return dot ? dot : "";
}

const char *path_stem(const char *path)
{
    const char *base = base_name(path);
    return text_copy(base, strlen(base) - strlen(path_extension(base)));
}

const char *path_absolute(const char *directory, const char *path)
{
    char current[PATH_MAX];
    if (path[0] != '/' && !directory && !getcwd(current, sizeof current))
        die("cannot find the current directory: %s", strerror(errno));
    char *rest = path[0] == '/' ? text_format("%s", path)
                                : text_format("%s/%s", directory ? directory : current, path);
    strings parts = {0};
    for (char *part; (part = strsep(&rest, "/"));) {
        if (text_equal(part, ".."))
            parts.count -= parts.count > 0;
        else if (*part && !text_equal(part, "."))
            PUSH(&parts, part);
    }
    return text_format("/%s", strings_join(&parts, "/"));
}

const char *path_real(const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? text_format("%s", real) : NULL;
}

bool path_within(const char *path, const char *directory)
{
    size_t size = strlen(directory);
    return text_starts(path, directory) && (size == 1 || path[size] == '/' || !path[size]);
}

const char *path_common(const char *directory, const char *path)
{
    while (!path_within(path, directory))
        directory = path_parent(directory);
    return directory;
}

const char *path_relative(const char *path, const char *directory)
{
    strings parts = {0};
    for (; !path_within(path, directory); directory = path_parent(directory))
        PUSH(&parts, "..");
    path += strlen(directory);
    if (*path)
        PUSH(&parts, path + (*path == '/'));
    return parts.count ? strings_join(&parts, "/") : ".";
}
