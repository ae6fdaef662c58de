/* The functions of a preprocessed file, found from its tokens alone. Most hold nothing to rewrite,
 * and knowing that saves parsing them. */
#ifndef REWRITER_LAUNCHER_OUTLINE_H
#define REWRITER_LAUNCHER_OUTLINE_H

#include "core/edits.h"
#include "util/names.h"

struct definition {
    const struct token *first; /* NULL for a K&R definition, whose start is not known */
    const struct token *open, *close;
    struct name *name;
    bool dormant;   /* libc's, or static inline and never named again */
    bool candidate; /* it names a function whose calls may be rewritten */
};

struct outline {
    struct tokens tokens;
    VECTOR(struct definition) definitions;
    VECTOR(const struct token *) deallocators; /* the second ( of GCC's malloc(free) attribute */
    bool has_candidates;
    bool defines_malloc;
    bool from_clang;
};

struct outline outline_read(const struct buffer *preprocessed, const strings *named_wrappers);

/* GCC marks what a system macro expands to as system code, which hides warnings that the original
 * draws. This removes those marks. */
void outline_expose_system_macros(const struct outline *outline, struct buffer *preprocessed);

/* The text that libclang parses: the same offsets, with all but the candidates' bodies blanked. */
struct buffer outline_skeleton(const struct outline *outline);

/* The original text, marked so that GCC generates code only for the functions that the sorted
 * edits change. */
struct buffer outline_probe(const struct outline *outline, const edits *changes);

#endif
