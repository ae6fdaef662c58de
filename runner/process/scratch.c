#include "process/scratch.h"

#include "base/base.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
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
    /* Others may pass through it, to a file whose name they were given, but may not list it. */
    (void)chmod(directory, 0711);
}

static int create_file(char **path)
{
    uint64_t secret[2];
    if (!directory)
        create_directory();
    if (getentropy(secret, sizeof secret) != 0)
        die("cannot choose a name for a temporary file: %s", strerror(errno));
    *path = format_string("%s/%016" PRIx64 "%016" PRIx64, directory, secret[0], secret[1]);
    int file = open(*path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        die("cannot create %s: %s", *path, strerror(errno));
    return file;
}

char *scratch_drop_box(void)
{
    char *path;
    int file = create_file(&path);
    /* Where modes cannot be changed, the file still serves this user. */
    (void)fchmod(file, 0622);
    close(file);
    return path;
}

int scratch_file(void)
{
    char *path;
    int file = create_file(&path);
    unlink(path);
    free(path);
    return file;
}
