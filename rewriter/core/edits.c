#include "core/edits.h"

#include <stdlib.h>
#include <string.h>

void edit_insert(edits *list, size_t offset, const char *text)
{
    PUSH(list, {offset, 0, text, EDIT_ALONE, 0, NULL, list->count});
}

void edit_before(edits *list, const struct token *token, const char *text)
{
    edit_insert(list, token->offset, text);
}

void edit_after(edits *list, const struct token *token, const char *text)
{
    edit_insert(list, token->offset + token->size, text);
}

void edit_replace(edits *list, const struct token *token, const char *text)
{
    PUSH(list, {token->offset, token->size, text, EDIT_ALONE, 0, NULL, list->count});
}

void edit_wrap(edits *list, const struct token *first, const struct token *last, const char *before,
               const char *after)
{
    edit_twice(list, first, last, before, NULL, after);
}

void edit_twice(edits *list, const struct token *first, const struct token *last,
                const char *before, const char *between, const char *after)
{
    size_t end = last->offset + last->size;
    PUSH(list, {first->offset, 0, before, EDIT_OPENS, end, between, list->count});
    PUSH(list, {end, 0, after, EDIT_CLOSES, first->offset, between, list->count});
}

static int compare_edits(const void *left, const void *right)
{
    const struct edit *one = left;
    const struct edit *other = right;
    if (one->offset != other->offset)
        return one->offset < other->offset ? -1 : 1;
    if (one->removed != other->removed)
        return one->removed < other->removed ? -1 : 1;
    if (one->role != other->role)
        return one->role < other->role ? -1 : 1;
    if (one->other_end != other->other_end)
        return one->other_end > other->other_end ? -1 : 1;
    return (one->order < other->order) != (one->role == EDIT_OPENS) ? -1 : 1;
}

struct buffer edits_apply(edits *list, const struct tokens *tokens)
{
    if (list->count)
        qsort(list->items, list->count, sizeof(struct edit), compare_edits);
    struct buffer result = {0};
    VECTOR(size_t) copy_starts = {0};
    size_t done = 0;
    EACH (edit, list) {
        buffer_add(&result, tokens->text + done, edit->offset - done);
        if (edit->between && edit->role == EDIT_CLOSES && copy_starts.count) {
            size_t start = copy_starts.items[--copy_starts.count];
            size_t size = result.size - start;
            const char *copy = text_copy(result.data + start, size);
            buffer_puts(&result, edit->between);
            buffer_add(&result, copy, size);
        }
        buffer_puts(&result, edit->inserted);
        if (edit->between && edit->role == EDIT_OPENS)
            PUSH(&copy_starts, result.size);
        done = edit->offset + edit->removed;
    }
    buffer_add(&result, tokens->text + done, tokens->text_size - done);
    return result;
}

bool call_text_read(const struct tokens *tokens, const struct token *name, unsigned parentheses,
                    struct call_text *call)
{
    *call = (struct call_text){.first = name, .name = name, .open = token_next(tokens, name)};
    for (; parentheses; parentheses--) {
        call->first = token_previous(tokens, call->first);
        if (call->first->kind != '(' || call->open->kind != ')')
            return false;
        call->open = token_next(tokens, call->open);
    }
    return call_text_read_arguments(tokens, call);
}

bool call_text_read_arguments(const struct tokens *tokens, struct call_text *call)
{
    if (call->open->kind != '(')
        return false;
    for (const struct token *token = call->open; token->kind != TOKEN_END;) {
        token = token_next(tokens, token);
        if (token->kind == ',' || token->kind == ')')
            PUSH(&call->argument_ends, token);
        if (token->kind == ')')
            return true;
        if (token->kind == '(' || token->kind == '[' || token->kind == '{')
            token = token_closer(tokens, token);
    }
    return false;
}

const struct function *call_text_guess(const struct tokens *tokens, const struct token *name)
{
    if (name->kind != TOKEN_NAME || token_next(tokens, name)->kind != '(')
        return NULL;
    const struct function *function = function_named(token_text(tokens, name));
    const struct token *before = token_previous(tokens, name);
    if (!function || before->kind == '.' || before->kind == '#' ||
        (before->kind == '>' && token_previous(tokens, before)->kind == '-'))
        return NULL;
    bool declares = before->kind == '*' && function->result == 'p';
    if (before->kind == TOKEN_NAME)
        declares = name->in_directive ? text_among(token_text(tokens, before), "define void int")
                                      : !text_among(token_text(tokens, before), "return else do");
    return declares ? NULL : function;
}

const struct token *call_text_close(const struct call_text *call)
{
    return call->argument_ends.items[call->argument_ends.count - 1];
}

const char *call_text_destination(const struct tokens *tokens, const struct call_text *call,
                                  const struct function *function)
{
    size_t index = strcspn(function->parameters, "p");
    if (call->argument_ends.count < strcspn(function->parameters, "."))
        return NULL;
    const struct token *before = index ? call->argument_ends.items[index - 1] : call->open;
    const char *text =
        tokens_join(tokens, token_next(tokens, before), call->argument_ends.items[index]);
    /* A statement expression may declare a label. */
    return strchr(text, '{') ? NULL : text;
}
