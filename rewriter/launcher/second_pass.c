#include "launcher/second_pass.h"

#include "util/names.h"

#include <string.h>

/* A name that is left in the code was no macro there. But the program may have undefined a
 * predefined one, such as linux, which the second pass would define again. */
static void undefine_names(const struct tokens *tokens, edits *changes)
{
    struct names seen = {0};
    names_enter_text(&seen, "defined")->value = true;
    struct buffer lines = {0};
    EACH (token, &tokens->list) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        struct name *name = names_enter(&seen, tokens->text + token->offset, token->size);
        /* The lexer cuts a name short at a \u escape. */
        if (!name->value && tokens->text[token->offset + token->size] != '\\')
            buffer_printf(&lines, "#undef %s\n", name->text);
        name->value = true;
    }
    /* The first line names the source, and the second is a line marker too. */
    edit_insert(changes, strcspn(tokens->text, "\n") + 1, buffer_text(&lines));
}

/* Joining lines or stringifying can put together a trigraph that the source did not have. */
static void break_trigraphs(const struct tokens *tokens, edits *changes)
{
    EACH (token, &tokens->list) {
        const char *text = tokens->text + token->offset;
        if (token->kind != TOKEN_LITERAL || token->in_directive || *text != '"')
            continue;
        for (size_t i = 2; i < token->size - 1; i++)
            if (text[i - 1] == '?' && text[i] == '?' && strchr("=/'()!<>-", text[i + 1]))
                edit_insert(changes, token->offset + i, "\\");
    }
}

void second_pass_disarm(const struct tokens *tokens, edits *changes)
{
    undefine_names(tokens, changes);
    break_trigraphs(tokens, changes);
}
