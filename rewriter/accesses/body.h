/* One function's syntax tree beside its tokens, and what can be said of each expression in it. */
#ifndef REWRITER_ACCESSES_BODY_H
#define REWRITER_ACCESSES_BODY_H

#include "core/lexer.h"
#include "core/tree.h"

/* What an expression has, itself or in any part. */
enum body_trait {
    HAS_EFFECTS = 1 << 0,     /* it must not be evaluated twice */
    HAS_CALLS = 1 << 1,       /* of functions */
    HAS_CONDITIONS = 1 << 2,  /* a part of it may not be evaluated */
    HAS_TEMPORARIES = 1 << 3, /* objects that would die with a statement expression round it */
    HAS_CHECKS = 1 << 4,      /* of values, which a copy of its text would run ahead of */
    HAS_OWN_EFFECT = 1 << 5   /* the node itself, and not only a part */
};

struct body {
    const struct tokens *tokens;
    const struct token *open, *close;
    const char *name;
    tree nodes; /* the first is the function */
    VECTOR(unsigned char) traits;
    VECTOR(bool) unevaluated_tokens; /* from `open` on */
};

struct span {
    const struct token *first, *last;
};

/* Reuses the memory of `body`, whose `tokens` must be set. False if the function has no body. */
bool body_read(struct body *body, CXCursor function);

bool body_has(const struct body *body, const struct node *node, unsigned traits);

/* False in sizeof, typeof, constant expressions, assembly and the like. */
bool body_evaluates(const struct body *body, const struct node *node);

/* Whether a name in the body is among the words: see text_among. */
bool body_mentions(const struct body *body, struct span span, const char *words);

/* Whether an attribute of the function mentions one of them. */
bool body_has_attribute(const struct body *body, const char *words);

struct span body_span(const struct body *body, const struct node *node);

/* Whether a second copy of the text would declare a label or a tag again. */
bool body_may_declare(const struct body *body, struct span span);

/* The text as it was, on one line. NULL if it is long, or might declare something. */
const char *body_copy(const struct body *body, const struct node *node);

/* A unary operator; or of the binary ones "=", "&&", "||" and ",". Otherwise "". */
const char *body_operator(const struct body *body, const struct node *node);

bool body_is_operator(const struct body *body, const struct node *node, const char *text);

/* Steps over what leaves a value or an object as it is, such as parentheses. */
const struct node *body_inner(const struct body *body, const struct node *node);
const struct node *body_outer(const struct body *body, const struct node *node);

/* The same, and over implicit conversions too. */
const struct node *body_bare(const struct body *body, const struct node *node);

/* Whether nothing uses the expression's value. */
bool body_discards(const struct body *body, const struct node *node);

#endif
