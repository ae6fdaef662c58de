#include "source/prologue.h"

#include <string.h>

static bool is_directive(const struct tokens *tokens, const struct token *token, const char *names)
{
    return token->kind == '#' && token->starts_line && !token[1].starts_line &&
           text_among(token_text(tokens, token + 1), names);
}

/* Whether a line put before the token is compiled whenever the text up to `end` is. */
static bool governs(const struct tokens *tokens, const struct token *token, size_t end)
{
    unsigned depth = 0;
    for (; token->offset < end; token++) {
        if (depth == 0 && is_directive(tokens, token, "el* endif"))
            return false;
        depth += is_directive(tokens, token, "if*");
        depth -= is_directive(tokens, token, "endif");
    }
    return true;
}

static bool includes(const struct tokens *tokens, const struct token *token, const char *header)
{
    return is_directive(tokens, token, "include") &&
           text_starts(tokens->text + token[2].offset, header);
}

static const char *line_ending(const struct buffer *text)
{
    const char *end = text->data + strcspn(text->data, "\r\n");
    if (*end != '\r')
        return "\n";
    return end[1] == '\n' ? "\r\n" : "\r";
}

/* Filling an empty line among the first directives keeps the lines where an editor shows them. One
 * that follows another #include looks most at home. */
static const char *find_empty_line(const struct tokens *tokens, size_t first, size_t last)
{
    const char *found = NULL;
    bool after_include = false;
    for (const struct token *token = tokens->list.items; token->offset <= first; token++) {
        const char *empty = token_empty_line_before(tokens, token);
        if (empty && (!found || after_include) && governs(tokens, token, last)) {
            found = empty;
            if (after_include)
                break;
        }
        if (!token->in_directive)
            break;
        if (token->starts_line)
            after_include = is_directive(tokens, token, "include");
    }
    return found;
}

void prologue_add(edits *list, const struct file *file, const char *header, bool is_copy)
{
    const struct tokens *tokens = &file->tokens;
    size_t first = file->text.size;
    size_t last = file->includes_fragment ? file->text.size : 0;
    EACH (edit, list) {
        first = edit->offset < first ? edit->offset : first;
        last = edit->offset > last ? edit->offset : last;
    }
    for (const struct token *token = tokens->list.items; header && token->offset < first; token++)
        if (includes(tokens, token, header) && governs(tokens, token, last))
            header = NULL;
    const char *include = header ? text_format("#include %s", header) : "";
    const char *empty = header && !is_copy ? find_empty_line(tokens, first, last) : NULL;
    if (empty)
        edit_insert(list, (size_t)(empty - tokens->text), include);
    if (empty || (!header && !is_copy))
        return;
    const char *start = file->text.data + byte_order_mark_size(&file->text);
    const char *second_line = start + strcspn(start, "\r\n");
    second_line += strspn(second_line, "\r\n");
    if (!header && (text_starts(start, "#line 1 \"") || text_starts(second_line, "#line 1 \"")))
        return; /* a copy of a copy */
    const char *ending = line_ending(&file->text);
    edit_insert(list, byte_order_mark_size(&file->text),
                text_format("%s%s#line 1%s%s", include, header ? ending : "",
                            is_copy ? text_format(" \"%s\"", text_escape(file->name)) : "",
                            ending));
}
