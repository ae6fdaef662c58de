#include "launcher/skeleton.h"

#include <string.h>

/* Leaves line breaks and line markers, so that all later lines keep their numbers. */
static void blank(struct buffer *text, const struct token *first, const struct token *end)
{
    for (const struct token *token = first; token < end; token++)
        for (size_t i = 0; i < token->size && !token->in_directive; i++)
            if (text->data[token->offset + i] != '\n')
                text->data[token->offset + i] = ' ';
}

/* Only GCC's forward declarations of parameters put a semicolon in a function's parentheses. */
static bool opens_parameters(const struct tokens *tokens, const struct token *open)
{
    return open->kind == '(' &&
           !text_among(token_text(tokens, token_previous(tokens, open)), "for if switch");
}

/* (int n; int a[n], int n) becomes (int a[*], int n), which has a compatible type. */
static void hide_forward_parameters(struct buffer *text, const struct tokens *tokens,
                                    const struct token *open, const struct token *semicolon)
{
    const struct token *close = token_closer(tokens, open);
    for (const struct token *token = semicolon; token < close; token = token_next(tokens, token)) {
        const struct token *bound = token_next(tokens, token);
        if (token->kind == '[' && bound->kind != ']' && bound->kind != '[' &&
            token_previous(tokens, token)->kind != '[') {
            token = token_closer(tokens, token);
            blank(text, bound, token);
            text->data[bound->offset] = '*';
        }
    }
    blank(text, open + 1, semicolon + 1);
}

/* A definition cannot have [*] among its parameters, so libclang sees only its declaration. */
static void hide_body(struct buffer *text, const struct definition *definition)
{
    blank(text, definition->open, definition->close + 1);
    text->data[definition->open->offset] = ';';
}

/* libclang takes such a semicolon for the end of the declaration. It then makes global variables of
 * the parameters, and older versions drop whatever comes next. */
static void hide_all_forward_parameters(struct buffer *text, const struct outline *outline)
{
    const struct tokens *tokens = &outline->tokens;
    VECTOR(const struct token *) brackets = {0};
    size_t next = 0; /* the first definition whose body has not begun */
    EACH (token, &tokens->list) {
        if (token->in_directive)
            continue;
        const struct definition *definition =
            next < outline->definitions.count ? &outline->definitions.items[next] : NULL;
        next += definition && token == definition->open;
        const struct token *open = brackets.count ? brackets.items[brackets.count - 1] : NULL;
        if (token->kind == '(' || token->kind == '{') {
            PUSH(&brackets, token);
        } else if (open && (token->kind == ')' || token->kind == '}')) {
            brackets.count--;
        } else if (open && token->kind == ';' && text->data[token->offset] == ';' &&
                   opens_parameters(tokens, open)) {
            hide_forward_parameters(text, tokens, open, token);
            if (definition && definition->first && token > definition->first)
                hide_body(text, definition);
        }
    }
}

static void respell_for_libclang(struct buffer *text, const struct tokens *tokens)
{
    EACH (token, &tokens->list) {
        /* With -g3 GCC keeps the definitions of macros, and libclang would expand them again. */
        if (token->kind == '#' && token->starts_line && token_is(tokens, token + 1, "define"))
            memcpy(text->data + token[1].offset, "pragma", token[1].size);
        if (token_is(tokens, token, "_Atomic") && token_next(tokens, token)->kind != '(')
            memcpy(text->data + token->offset, ATOMIC_QUALIFIER, token->size);
    }
}

struct buffer skeleton_of(const struct outline *outline, bool everything)
{
    const struct tokens *tokens = &outline->tokens;
    struct buffer text = {0};
    buffer_add(&text, tokens->text, tokens->text_size);
    if (!outline->from_clang)
        respell_for_libclang(&text, tokens);
    EACH (definition, &outline->definitions)
        if (!outline_parses(outline, definition, everything))
            blank(&text, definition->open + 1, definition->close);
    EACH (open, &outline->deallocators)
        blank(&text, *open, token_closer(tokens, *open) + 1);
    hide_all_forward_parameters(&text, outline);
    return text;
}
