/* The values of the runtime's options, and their parser. */
#ifndef MDBG_BASE_OPTIONS_H
#define MDBG_BASE_OPTIONS_H

#include "base/text.h"

enum {
    ENGINE_AUTO,
    ENGINE_PAGES,
    ENGINE_SCAN,
    ENGINE_PORTABLE,
    ENGINE_WALK
};
enum {
    ACCESSES_AUTO,
    ACCESSES_ON,
    ACCESSES_OFF
};
enum {
    LEAKS_LOST,
    LEAKS_ALL,
    LEAKS_OFF,
    LEAKS_LIBRARIES
};
enum {
    ON_ERROR_ABORT,
    ON_ERROR_CONTINUE
};
enum {
    FENCE_OFF,
    FENCE_AFTER,
    FENCE_BEFORE
};
enum {
    PROFILE_OFF,
    PROFILE_SITES,
    PROFILE_STACKS
};
enum {
    COLOR_AUTO,
    COLOR_ON,
    COLOR_OFF
};

enum {
    OPTION_TEXT_CAPACITY = 4096
};

/* NOLINTBEGIN(bugprone-macro-parentheses, clang-analyzer-optin.performance.Padding) */
struct options {
#define FLAG(name, initial, help) bool name;
#define NUMBER(name, initial, most, help) uint64_t name;
#define CHOICE(name, initial, choices, help) int name;
#define TEXT(name, form, help) char name[OPTION_TEXT_CAPACITY];
#include "base/options.def"
#undef FLAG
#undef NUMBER
#undef CHOICE
#undef TEXT
};
/* NOLINTEND(bugprone-macro-parentheses, clang-analyzer-optin.performance.Padding) */

extern HIDDEN struct options mdbg_options;

enum option_source {
    OPTIONS_BUILT_IN, /* yields to the environment */
    OPTIONS_FROM_ENVIRONMENT,
    OPTIONS_FROM_CALL
};

enum option_outcome {
    OPTIONS_SET,
    OPTIONS_WANT_HELP,
    OPTIONS_BAD
};

void mdbg_options_reset(void);

/* Touches no more pages than the values need. */
void mdbg_options_copy(struct options *to, const struct options *from);

/* Sets one option, or explains in `problem` why not. An empty value turns a flag on. */
bool mdbg_option_set(struct slice key, struct slice value, enum option_source source,
                     struct text *problem);

/* Sets the options in "key=value:key=value". If one is bad, none is set. */
enum option_outcome mdbg_options_parse(const char *list, enum option_source source,
                                       struct text *problem);

void mdbg_options_describe(struct text *help);

/* Adds "key=value" in a form that the parser reads back. */
void mdbg_options_add_setting(struct text *list, const char *key, const char *value);

#endif
