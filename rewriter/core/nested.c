#include "core/nested.h"

#include "core/functions.h"

static bool defines_namesake(const struct tokens *tokens, const struct token *name)
{
    const struct token *open = token_next(tokens, name);
    char before = token_previous(tokens, name)->kind;
    return name->kind == TOKEN_NAME && open->kind == '(' &&
           (before == TOKEN_NAME || before == '*') && function_named(token_text(tokens, name)) &&
           token_next(tokens, token_closer(tokens, open))->kind == '{';
}

bool *nested_function_uses(const struct tokens *tokens)
{
    bool *uses = memory_new(tokens->list.count * sizeof *uses);
    VECTOR(const struct token *) blocks = {0};
    EACH (token, &tokens->list) {
        if (token->in_directive)
            continue;
        /* The brace of extern "C" opens no block. */
        if (token->kind == '{' && token_previous(tokens, token)->kind != TOKEN_LITERAL)
            PUSH(&blocks, token);
        else if (token->kind == '}' && blocks.count)
            blocks.count--;
        if (!blocks.count || !defines_namesake(tokens, token))
            continue;
        const char *name = token_text(tokens, token);
        const struct token *open = blocks.items[blocks.count - 1];
        const struct token *close = token_closer(tokens, open);
        for (const struct token *use = open; use < close; use++)
            uses[use - tokens->list.items] |= token_is(tokens, use, name);
    }
    return uses;
}
