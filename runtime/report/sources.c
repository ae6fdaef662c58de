#include "report/sources.h"

#include "os/file.h"
#include "os/process.h"

#include <string.h>

/* The latest first, each with its final slash. */
static struct slice directories[4];

void mdbg_learn_source_directory(const char *path, const char *name)
{
    while (strncmp(name, "./", 2) == 0)
        name += 2;
    if (strlen(path) <= strlen(name))
        return;
    struct slice directory = {path, strlen(path) - strlen(name)};
    if (path[directory.length - 1] != '/' || strcmp(path + directory.length, name) != 0 ||
        directories[0].data == path)
        return;
    memmove(directories + 1, directories, sizeof directories - sizeof *directories);
    directories[0] = directory;
}

static bool is_in(struct slice directory, const char *name, struct text *path)
{
    const char *first = directory.length > 0 ? directory.data : name;
    path->length = 0;
    if (first[0] != '/')
        mdbg_text_add(path, "%s/", mdbg_start_directory());
    mdbg_text_add(path, "%.*s%s", (int)directory.length, directory.data, name);
    return mdbg_is_regular_file(path->data);
}

bool mdbg_find_source(const char *name, struct text *path)
{
    enum {
        LEVELS_ABOVE_PROGRAM = 2
    };
    for (size_t i = 0; name[0] != '/' && i < COUNT_OF(directories) && directories[i].data; i++) {
        if (is_in(directories[i], name, path))
            return true;
    }
    if (is_in(mdbg_slice(""), name, path))
        return true;
    /* Without debug information: a program mostly lies where it was built, or a little below. */
    struct slice directory = mdbg_slice(mdbg_program_path());
    for (int level = 0; name[0] != '/' && level <= LEVELS_ABOVE_PROGRAM; level++) {
        const char *slash =
            directory.length > 1 ? memrchr(directory.data, '/', directory.length - 1) : NULL;
        if (!slash)
            break;
        directory.length = (size_t)(slash - directory.data) + 1;
        if (is_in(directory, name, path))
            return true;
    }
    return false;
}
