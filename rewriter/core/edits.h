/* Changes to a text, and the shape of the calls that they change. */
#ifndef REWRITER_CORE_EDITS_H
#define REWRITER_CORE_EDITS_H

#include "core/functions.h"
#include "core/lexer.h"

struct edit {
    size_t offset, removed;
    const char *inserted;
    enum edit_role {
        EDIT_CLOSES,
        EDIT_ALONE,
        EDIT_OPENS
    } role;
    size_t other_end;    /* of a wrap: the offset of its other half */
    const char *between; /* if not NULL, the wrap holds its text twice, with this in between */
    size_t order;        /* all else being equal, edits keep the order in which they were made */
};

typedef VECTOR(struct edit) edits;

void edit_insert(edits *list, size_t offset, const char *text);
void edit_before(edits *list, const struct token *token, const char *text);
void edit_after(edits *list, const struct token *token, const char *text);
void edit_replace(edits *list, const struct token *token, const char *text);

/* Puts text round the tokens from `first` to `last`. Wraps nest by what they enclose; of two round
 * the same tokens, the later is the outer. */
void edit_wrap(edits *list, const struct token *first, const struct token *last, const char *before,
               const char *after);

/* The same, but the tokens and the edits among them come twice. */
void edit_twice(edits *list, const struct token *first, const struct token *last,
                const char *before, const char *between, const char *after);

/* The edits must not overlap. */
struct buffer edits_apply(edits *list, const struct tokens *tokens);

/* ((name))(a, b): `first` is the name or its outermost parenthesis. */
struct call_text {
    const struct token *first, *name, *open;
    VECTOR(const struct token *) argument_ends; /* the commas, then the closing parenthesis */
};

/* Fails unless the whole call is spelt here, with just so many parentheses round the name. */
bool call_text_read(const struct tokens *tokens, const struct token *name, unsigned parentheses,
                    struct call_text *call);

/* Fills in `argument_ends` from `open`. */
bool call_text_read_arguments(const struct tokens *tokens, struct call_text *call);

/* The function of the table that the name seems to call, for text that no parser has judged. */
const struct function *call_text_guess(const struct tokens *tokens, const struct token *name);

const struct token *call_text_close(const struct call_text *call);

/* The argument that a function which WRITES writes to, on one line. NULL if it cannot be repeated.
 */
const char *call_text_destination(const struct tokens *tokens, const struct call_text *call,
                                  const struct function *function);

#endif
