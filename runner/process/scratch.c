#include "process/scratch.h"

#include "base/base.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *directory;

void scratch_remove(void)
{
    DIR *listing = directory ? opendir(directory) : NULL;
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char *path = format_string("%s/%s", directory, entry->d_name);
        unlink(path);
        free(path);
    }
    closedir(listing);
    rmdir(directory);
}

static void create_directory(void)
{
    const char *parent = getenv("TMPDIR");
    /* The runtime would put a process id in place of %p. */
    if (!parent || !*parent || strstr(parent, "%p"))
        parent = "/tmp";
    /* Absolute, since the command may change directory. */
    char *real = realpath(parent, NULL);
    directory = real ? format_string("%s/memdebug-XXXXXX", real) : NULL;
    if (!directory || !mkdtemp(directory))
        die("cannot create a temporary directory in %s: %s", parent, strerror(errno));
    free(real);
    atexit(scratch_remove);
}

char *scratch_path(void)
{
    static size_t used;
    if (!directory)
        create_directory();
    return format_string("%s/%zu", directory, ++used);
}

int scratch_file(void)
{
    char *path = scratch_path();
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        die("cannot create %s: %s", path, strerror(errno));
    unlink(path);
    free(path);
    return file;
}
