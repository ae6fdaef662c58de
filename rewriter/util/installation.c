#include "util/installation.h"

#include "util/files.h"

#include <sys/auxv.h>

static const char *prefix(void)
{
    const char *program = path_real("/proc/self/exe");
    if (!program)                                                /* /proc is not mounted */
        program = path_real((const char *)getauxval(AT_EXECFN)); /* NOLINT(*-int-to-ptr) */
    if (!program)
        die("cannot find where memrewrite is installed: %s", file_error());
    return path_parent(path_parent(program));
}

const char *installed_include_directory(void)
{
    return path_absolute(prefix(), "include");
}

const char *installed_library_directory(void)
{
    return path_absolute(prefix(), "lib");
}

const char *installed_pools_directory(void)
{
    return path_absolute(installed_include_directory(), "memdebug/valgrind-compat");
}
