/* The functions of a preprocessed file, found from its tokens alone. Most hold nothing to rewrite,
 * and knowing that saves parsing them. */
#ifndef REWRITER_LAUNCHER_OUTLINE_H
#define REWRITER_LAUNCHER_OUTLINE_H

#include "core/edits.h"
#include "util/names.h"

struct definition {
    const struct token *first;        /* of its heading */
    const struct token *open, *close; /* of its body */
    struct name *name;
    bool dormant;   /* libc's, or an inline function that is never named again */
    bool candidate; /* it names a function whose calls may be rewritten */
};

struct outline {
    struct tokens tokens;
    VECTOR(struct definition) definitions;
    VECTOR(const struct token *) deallocators; /* the second ( of GCC's malloc(free) attribute */
    bool defines_malloc;
    bool has_old_style_definition;
    bool from_clang;
};

struct outline outline_read(const struct buffer *preprocessed, const strings *named_wrappers);

/* Whether the text is to be parsed, and then with the bodies of all functions that may run. */
bool outline_needs_parse(const struct outline *outline, bool everything);

bool outline_parses(const struct outline *outline, const struct definition *definition,
                    bool everything);

#endif
