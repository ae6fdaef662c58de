#include "command/command.h"

#include "base/base.h"

#include <stdlib.h>
#include <string.h>

int next_option(int argc, char **argv, const struct syntax *syntax)
{
    int option = getopt_long(argc, argv, syntax->short_options, syntax->long_options, NULL);
    if (option == 'h') {
        fputs(syntax->help, stdout);
        exit(EXIT_SUCCESS);
    }
    if (option == ':')
        die("%s needs a value", argv[optind - 1]);
    if (option == '?') {
        const char *word = argv[optind - 1];
        char letter[] = {'-', (char)optopt, '\0'};
        die("unknown option %s; see 'memdebug %s --help'",
            strncmp(word, "--", 2) == 0 ? word : letter, argv[0]);
    }
    return option;
}

char **operands(int argc, char **argv, const char *what)
{
    if (optind >= argc)
        die("%s is missing; see 'memdebug %s --help'", what, argv[0]);
    return argv + optind;
}

size_t choice_of(const char *option, const char *const *choices, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(optarg, choices[i]) == 0)
            return i;
    struct builder list;
    fputs(choices[0], builder_open(&list));
    for (size_t i = 1; i < count; i++)
        fprintf(list.stream, "%s%s", i + 1 < count ? ", " : " or ", choices[i]);
    die("%s takes %s, not '%s'", option, builder_finish(&list), optarg);
}

double number_of(const char *option, double limit)
{
    char *end;
    double number = strtod(optarg, &end);
    if (*end || !(number > 0 && number <= limit))
        die("%s takes a number above 0 and up to %.0f, not '%s'", option, limit, optarg);
    return number;
}
