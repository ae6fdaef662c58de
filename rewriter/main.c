#include "launcher/launcher.h"
#include "launcher/link.h"
#include "options.h"
#include "source/source.h"
#include "util/files.h"
#include "util/installation.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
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
        printf("%s/cmake/memdebug\n", installed_library_directory());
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

/* Under the name memdebug-gcc, the program is "memrewrite $MEMREWRITE_OPTIONS --cc gcc". */
static struct options read_options(int argc, char **argv)
{
    static const char prefix[] = "memdebug-";
    const char *name = argc ? base_name(argv[0]) : "";
    bool is_compiler = text_starts(name, prefix);
    strings words = {0};
    if (is_compiler)
        PUSH(&words, name + strlen(prefix));
    for (int i = 1; i < argc; i++)
        PUSH(&words, argv[i]);
    struct options options;
    const char *settings = getenv("MEMREWRITE_OPTIONS");
    const char *problem = is_compiler
                              ? options_parse_compiler(settings ? settings : "", &words, &options)
                              : options_parse(&words, &options);
    if (problem)
        die("%s%s; see memrewrite --help", is_compiler ? "MEMREWRITE_OPTIONS: " : "", problem);
    return options;
}

int main(int argc, char **argv)
{
    program_name = "memrewrite";
    struct options options = read_options(argc, argv);
    int status = act(&options);
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write to standard output: %s", strerror(errno));
    return status;
}
