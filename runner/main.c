#include "base/base.h"
#include "command/command.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char HELP[] =
    "usage: memdebug run [OPTION...] -- COMMAND...     gather findings from every process\n"
    "       memdebug faults [OPTION...] -- COMMAND...  test the out-of-memory paths\n"
    "       memdebug report [OPTION...] FILE...        convert findings for people and CI\n"
    "       memdebug --version\n"
    "\n"
    "COMMAND must run programs built with memrewrite. For options, see 'memdebug run --help'\n"
    "and so on.\n";

/* A file opened later must not take the place of a closed standard stream. */
static void fill_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDWR) != stream)
            exit(EXIT_MISUSE);
}

static int dispatch(int argc, char **argv)
{
    if (strcmp(argv[0], "run") == 0)
        return command_run(argc, argv);
    if (strcmp(argv[0], "faults") == 0)
        return command_faults(argc, argv);
    if (strcmp(argv[0], "report") == 0)
        return command_report(argc, argv);
    if (strcmp(argv[0], "--version") == 0)
        puts("memdebug " MEMDEBUG_VERSION);
    else if (strcmp(argv[0], "--help") == 0 || strcmp(argv[0], "-h") == 0)
        fputs(HELP, stdout);
    else
        die("unknown command '%s'; the commands are run, faults and report", argv[0]);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    fill_standard_streams();
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    json_set_alloc_funcs(allocate, free);
    if (argc < 2) {
        fputs(HELP, stderr);
        return EXIT_MISUSE;
    }
    int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write to standard output: %s", strerror(errno));
    return status;
}
