#include "launcher/launcher.h"
#include "launcher/link.h"
#include "options.h"
#include "source/source.h"
#include "util/layout.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static void print_flags(const struct options *options)
{
    strings flags = {0};
    if (options->print_cflags)
        flags = options_compile_flags(options);
    if (options->print_libs) {
        strings libraries = link_executable_flags(options);
        strings_extend(&flags, &libraries);
    }
    puts(strings_shell_line(&flags));
}

static int act(const struct options *options)
{
    switch (options->action) {
    case ACTION_HELP:
        fputs(options_help, stdout);
        return 0;
    case ACTION_VERSION:
        puts("memrewrite " MEMREWRITE_VERSION);
        return 0;
    case ACTION_CMAKE_DIR:
        printf("%s/cmake/memdebug\n", layout_library_directory());
        return 0;
    case ACTION_FLAGS:
        print_flags(options);
        return 0;
    case ACTION_LAUNCH:
        return launcher_run(options);
    default:
        return source_run(options);
    }
}

int main(int argc, char **argv)
{
    strings words = {0};
    for (int i = 1; i < argc; i++)
        PUSH(&words, argv[i]);
    struct options options;
    const char *problem = options_parse(&words, &options);
    if (problem)
        die("%s; see memrewrite --help", problem);
    int status = act(&options);
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write to standard output: %s", strerror(errno));
    return status;
}
