#include "core/nested.h"
#include "fuzz.h"
#include "launcher/roots.h"
#include "launcher/skeleton.h"
#include "source/diff.h"
#include "source/prologue.h"

static void check_input(struct buffer *input)
{
    struct outline outline = outline_read(input, &(strings){0});
    const struct tokens *tokens = &outline.tokens;
    edits changes = {0};
    size_t end = 0;
    EACH (token, &tokens->list) {
        require(token->offset >= end);
        end = token->offset + token->size;
        struct call_text call;
        const struct function *function = call_text_guess(tokens, token);
        if (!function || !call_text_read(tokens, token, 0, &call))
            continue;
        edit_after(&changes, call.open, "site, ");
        if (function->traits & WRITES)
            call_text_destination(tokens, &call, function);
    }
    require(end == input->size);
    require(!nested_function_uses(tokens)[0]);
    require(skeleton_of(&outline, true).size == input->size);
    if (changes.count) {
        prologue_add(&changes, &(struct file){.text = *input, .tokens = *tokens}, "<a.h>", false);
        struct buffer rewritten = edits_apply(&changes, tokens);
        require(text_among(diff_make("a.c", input, &rewritten).data, "*@@*"));
    }
    strings words = {0};
    STRINGS_ADD(&words, "cc", "-O2", "-flto");
    struct command command = command_parse(&words, 1);
    edits marks = {0};
    roots_keep(&command, tokens, &marks);
    require(edits_apply(&marks, tokens).size >= input->size);
}
