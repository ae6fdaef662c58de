#include "launcher/markers.h"

#include <ctype.h>
#include <stdlib.h>

bool token_is_line_marker(const struct token *token)
{
    return token->starts_line && token->kind == '#' && token[1].kind == TOKEN_NUMBER &&
           token[2].kind == TOKEN_LITERAL;
}

const char *line_marker_file(const struct tokens *tokens, const struct token *marker)
{
    const char *at = tokens->text + marker[2].offset;
    const char *end = at + marker[2].size - 1;
    struct buffer name = {0};
    for (at++; at < end; at++) {
        char byte = *at == '\\' ? *++at : *at;
        /* Clang writes each byte outside ASCII as three octal digits. */
        if (at[-1] == '\\' && isdigit((unsigned char)byte) && end - at >= 3) {
            byte = (char)strtol(text_copy(at, 3), NULL, 8);
            at += 2;
        }
        buffer_add(&name, &byte, 1);
    }
    return buffer_text(&name);
}

bool line_marker_is_system(const struct tokens *tokens, const struct token *marker)
{
    for (const struct token *flag = marker + 3; !flag->starts_line; flag++)
        if (token_is(tokens, flag, "3"))
            return true;
    return false;
}
