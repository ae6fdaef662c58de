/* The commands, and what their command lines share. */
#ifndef RUNNER_COMMAND_H
#define RUNNER_COMMAND_H

#include <getopt.h>
#include <stddef.h>

/* ARGV starts with the command's name. Each returns the exit status. */
int command_run(int argc, char **argv);
int command_faults(int argc, char **argv);
int command_report(int argc, char **argv);

struct syntax {
    const char *help;
    const char *short_options; /* For getopt. Must have ':' and 'h'. */
    const struct option *long_options;
};

/* getopt_long, except that it deals with --help and with mistakes itself, and exits. */
int next_option(int argc, char **argv, const struct syntax *syntax);
/* The arguments after the options. Without one, says that WHAT is missing and exits. */
char **operands(int argc, char **argv, const char *what);
/* The position of the current option's value among CHOICES. */
size_t choice_of(const char *option, const char *const *choices, size_t count);
/* The current option's value, which must be above 0 and at most LIMIT. */
double number_of(const char *option, double limit);

#endif
