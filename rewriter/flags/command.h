/* A GCC or Clang command line, split into arguments whose purpose is known. */
#ifndef REWRITER_FLAGS_COMMAND_H
#define REWRITER_FLAGS_COMMAND_H

#include "util/text.h"

enum role {
    ROLE_OTHER = 1 << 0,
    ROLE_C_SOURCE = 1 << 1,
    ROLE_OTHER_SOURCE = 1 << 2, /* C++, assembly and so on */
    ROLE_HEADER = 1 << 3,       /* to be precompiled */
    ROLE_LINK_INPUT = 1 << 4,
    ROLE_LINK_FLAG = 1 << 5,
    ROLE_OUTPUT = 1 << 6,
    ROLE_STAGE = 1 << 7,    /* -c, -S */
    ROLE_NO_CODE = 1 << 8,  /* -E, --version: no object comes out */
    ROLE_LANGUAGE = 1 << 9, /* -x */
    ROLE_DEPENDENCIES = 1 << 10,
    ROLE_SEARCH_PATH = 1 << 11, /* its value is a file or directory to include from */
    ROLE_MACRO = 1 << 12,
    ROLE_DIALECT = 1 << 13,   /* changes how C is parsed, and every libclang knows it */
    ROLE_TARGET = 1 << 14,    /* objects that are linked together must agree on it */
    ROLE_LISTING = 1 << 15,   /* changes the form of -E output */
    ROLE_FRONT_END = 1 << 16, /* only asks for messages or files about the source's text */
    ROLE_BACK_END = 1 << 17,  /* only for the run that generates code; others would react */
    ROLE_READING = 1 << 18,   /* would act a second time on preprocessed text */
    ROLE_SOURCES = ROLE_C_SOURCE | ROLE_OTHER_SOURCE | ROLE_HEADER,
    ROLE_INPUTS = ROLE_SOURCES | ROLE_LINK_INPUT
};

struct argument {
    enum role role;
    const char *word;
    const char *next_word; /* the value, when it is a word of its own */
    const char *flag;      /* for a flag that takes a value, its name; otherwise the word */
    const char *value;     /* "" if there is none */
    const char *language;  /* for an input, the -x in force, or "none" */
};

struct command {
    strings compiler; /* with any launchers before it */
    VECTOR(struct argument) arguments;
    bool incomplete; /* the last flag lacks its value */
};

/* How many leading words name the compiler, as in "ccache gcc". */
size_t command_compiler_words(const strings *words);

/* What a compiler takes a file for, by its extension. */
enum role command_file_role(const char *path);

/* Response files must have been expanded. */
struct command command_parse(const strings *words, size_t compiler_words);

size_t command_count(const struct command *command, unsigned roles);

/* The last argument whose flag is among the words (see text_among), or NULL. */
const struct argument *command_find(const struct command *command, const char *flags);

void argument_append(strings *words, const struct argument *argument);

/* Whether the argument is -Xclang FLAG. */
bool argument_is_for_clang(const struct argument *argument, const char *flag);

/* The compiler, then every argument that has one of the roles. */
strings command_select(const struct command *command, unsigned roles);

/* The file that a command with one output writes. */
const char *command_output(const struct command *command);

/* What __FILE__ gives for a file, after the prefix maps. Line markers hold the real name. */
const char *command_mapped_file(const struct command *command, const char *file);

/* The -std flag, spelt so that every supported libclang takes it. */
const char *command_standard(const struct command *command);

#endif
