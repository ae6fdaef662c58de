/* Splits C text into preprocessing tokens. Comments and white space are dropped. */
#ifndef REWRITER_CORE_LEXER_H
#define REWRITER_CORE_LEXER_H

#include "util/text.h"

#include <stdint.h>

/* Any other kind is the character of a punctuator. Operators come one character at a time. */
enum {
    TOKEN_END = 0,
    TOKEN_NAME = 'a',
    TOKEN_NUMBER = '0',
    TOKEN_LITERAL = '"'
};

struct token {
    uint32_t offset, size;
    char kind;
    bool in_directive;
    bool starts_line;
};

struct tokens {
    const char *text;
    size_t text_size;
    VECTOR(struct token) list; /* ends with a TOKEN_END */
};

size_t byte_order_mark_size(const struct buffer *text);

/* NULL, or a message that says that the named source is in UTF-16. */
const char *encoding_problem(const char *name, const struct buffer *text);

struct tokens tokens_read(const struct buffer *text);

/* The token that starts at the offset, or NULL. */
const struct token *tokens_at(const struct tokens *tokens, size_t offset);

bool tokens_mention(const struct tokens *tokens, const char *text);

bool token_is(const struct tokens *tokens, const struct token *token, const char *text);
const char *token_text(const struct tokens *tokens, const struct token *token);

/* The next token of the same directive, or of the code between directives; else the TOKEN_END. */
const struct token *token_next(const struct tokens *tokens, const struct token *token);

/* The token before, on the same terms; else the TOKEN_END. */
const struct token *token_previous(const struct tokens *tokens, const struct token *token);

/* The next token that is not a closing parenthesis. */
const struct token *token_after_parentheses(const struct tokens *tokens, const struct token *token);

/* The bracket that closes this one; else the TOKEN_END. */
const struct token *token_closer(const struct tokens *tokens, const struct token *open);

/* The start of the first empty line, outside comments, since the token before; else NULL. */
const char *token_empty_line_before(const struct tokens *tokens, const struct token *token);

/* The tokens from `first` up to but not including `end`, on one line. */
const char *tokens_join(const struct tokens *tokens, const struct token *first,
                        const struct token *end);

#endif
