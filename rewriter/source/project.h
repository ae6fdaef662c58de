/* The files that the inputs are made of, each once, with all that every parse said about it. */
#ifndef REWRITER_SOURCE_PROJECT_H
#define REWRITER_SOURCE_PROJECT_H

#include "core/lexer.h"
#include "source/index.h"
#include "source/inputs.h"

struct remark {
    unsigned line;
    const char *text;
};

typedef VECTOR(struct remark) remarks;

struct file {
    const char *name; /* what __FILE__ is, and what we show */
    const char *real_path;
    strings paths;       /* the absolute paths by which it is reached */
    const char *outside; /* why it is not ours to change, or NULL */
    bool includes_fragment;
    struct buffer text;
    struct tokens tokens;
    index_entries uses;
    remarks sites, left_alone, warnings;
    struct buffer rewritten; /* the same as `text` if nothing changes */
};

struct project {
    VECTOR(struct file *) files; /* sorted by name */
    const char *root;            /* copies keep their paths relative to this */
    index_entries definitions;
};

struct project project_assemble(const inputs *list, const index_entries *found,
                                const struct options *options);

/* Keeps the list in order of line, and ignores a remark that it has already. */
void remark_add(remarks *list, unsigned line, const char *text);

const char *remark_left_alone(const char *name, const char *reason);

#endif
