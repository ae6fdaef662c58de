/* memrewrite's own command line. */
#ifndef REWRITER_OPTIONS_H
#define REWRITER_OPTIONS_H

#include "util/text.h"

enum action {
    ACTION_COPY,
    ACTION_IN_PLACE,
    ACTION_DIFF,
    ACTION_CHECK,
    ACTION_LIST,
    ACTION_LAUNCH,
    ACTION_HELP,
    ACTION_VERSION,
    ACTION_CMAKE_DIR,
    ACTION_FLAGS
};

/* How much the launcher checks. Each level includes those before it. */
enum level {
    LEVEL_CALLS,
    LEVEL_ACCESSES,
    LEVEL_VALUES
};

struct options {
    enum action action;
    enum level level;
    strings files;
    strings own_words, compiler_words; /* what comes before and after -- or --cc */
    strings wrappers, excludes, runtime_options;
    const char *output_directory, *build_directory, *runtime_directory;
    unsigned jobs; /* 0: one for each processor */
    bool all_checks, ckalloc_style, pools, no_link_runtime, print_cflags, print_libs;
};

extern const char options_help[];

/* Takes the words after the program's name. Returns NULL or what is wrong. */
const char *options_parse(const strings *words, struct options *options);

/* The same for a one-word compiler such as memdebug-gcc, which has `settings` for options and gives
 * all its arguments to the compiler. */
const char *options_parse_compiler(const char *settings, const strings *command,
                                   struct options *options);

/* The flags that rewritten source is compiled with. */
strings options_compile_flags(const struct options *options);

bool options_exclude(const struct options *options, const char *path);

#endif
