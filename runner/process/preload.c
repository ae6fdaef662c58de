#include "process/preload.h"

#include "base/base.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <link.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LIBRARY "libmemdebug.so"
#define OWN_PROGRAM "/proc/self/exe"

/* What decides whether a program can load a library. */
struct executable {
    ElfW(Ehdr) header;
    char loader[PATH_MAX]; /* Empty in a static program. */
};

static bool read_at(int file, void *buffer, size_t size, size_t offset)
{
    return pread(file, buffer, size, (off_t)offset) == (ssize_t)size;
}

static void read_loader(int file, struct executable *executable)
{
    const ElfW(Ehdr) *header = &executable->header;
    ElfW(Phdr) segment;
    for (size_t i = 0; i < header->e_phnum; i++)
        if (read_at(file, &segment, sizeof segment, header->e_phoff + (i * sizeof segment)) &&
            segment.p_type == PT_INTERP && segment.p_filesz < sizeof executable->loader)
            read_at(file, executable->loader, segment.p_filesz, segment.p_offset);
}

/* False for a script, or a file that cannot be read. */
static bool read_executable(const char *path, struct executable *executable)
{
    *executable = (struct executable){0};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool is_elf = read_at(file, &executable->header, sizeof executable->header, 0) &&
                  memcmp(executable->header.e_ident, ELFMAG, SELFMAG) == 0;
    if (is_elf)
        read_loader(file, executable);
    close(file);
    return is_elf;
}

/* The file that execvp would run, or NULL. The caller frees it. */
static char *find_program(const char *name)
{
    if (strchr(name, '/'))
        return is_program(name) ? format_string("%s", name) : NULL;
    const char *search = getenv("PATH");
    for (const char *at = search ? search : "/bin:/usr/bin";; at++) {
        int length = (int)strcspn(at, ":");
        char *path = format_string("%.*s/%s", length ? length : 1, length ? at : ".", name);
        if (is_program(path))
            return path;
        free(path);
        at += length;
        if (!*at)
            return NULL;
    }
}

static bool changes_identity(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && (((status.st_mode & S_ISUID) && status.st_uid != getuid()) ||
                                        ((status.st_mode & S_ISGID) && status.st_gid != getgid()));
}

static void refuse_if_unfit(const char *path)
{
    struct executable program;
    struct executable own;
    if (!read_executable(path, &program) || !read_executable(OWN_PROGRAM, &own))
        return;
    if (program.header.e_ident[EI_CLASS] != own.header.e_ident[EI_CLASS] ||
        program.header.e_machine != own.header.e_machine)
        die("--preload cannot check %s: it is for another processor than " LIBRARY, path);
    if (!*program.loader)
        die("--preload cannot check %s: it is statically linked; build it with 'memrewrite --cc'",
            path);
    if (*own.loader && strcmp(base_name(program.loader), base_name(own.loader)) != 0)
        die("--preload cannot check %s: it uses another C library (%s) than " LIBRARY, path,
            program.loader);
    if (changes_identity(path))
        die("--preload cannot check %s: it is set-uid or set-gid, so the loader preloads nothing",
            path);
}

static void put_first(const char *variable, const char *entry)
{
    const char *others = getenv(variable);
    char *list = others && *others ? format_string("%s:%s", entry, others) : NULL;
    if (setenv(variable, list ? list : entry, 1) != 0)
        die("cannot set %s: %s", variable, strerror(errno));
    free(list);
}

/* The caller frees it. */
static char *library_directory(void)
{
    char *own = realpath(OWN_PROGRAM, NULL);
    if (!own)
        die("cannot find where memdebug is installed: %s", strerror(errno));
    char *directory = format_string("%s/lib", dirname(dirname(own)));
    free(own);
    return directory;
}

void preload_runtime(const char *program)
{
    char *path = find_program(program);
    if (path)
        refuse_if_unfit(path);
    free(path);

    char *directory = library_directory();
    char *library = format_string("%s/" LIBRARY, directory);
    if (access(library, R_OK) != 0)
        die("--preload needs %s: %s", library, strerror(errno));
    /* The loader has no quotes. It splits both lists at colons, but only one at spaces. */
    bool has_space = strchr(library, ' ');
    if (strpbrk(library, has_space ? ":;" : ":"))
        die("the loader cannot preload %s, because of the punctuation in its path", library);
    if (has_space)
        put_first("LD_LIBRARY_PATH", directory);
    put_first("LD_PRELOAD", has_space ? LIBRARY : library);
    free(library);
    free(directory);
}
