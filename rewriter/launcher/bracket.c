#include "launcher/bracket.h"

#include <string.h>

struct bracket {
    struct call_editor *editor;
    const struct site *site;
    const struct checked_call *checked;
    const struct call_text *text;
    const char *prefix;         /* of its variables */
    strings values;             /* what stands for each written operand */
    strings before, after;      /* expressions to evaluate before and after the call */
    struct buffer declarations; /* of variables that are set later */
    bool keeps;
};

static const struct token *operand_start(const struct call_editor *editor,
                                         const struct call_text *call, size_t place)
{
    return token_next(editor->tokens, place ? call->argument_ends.items[place - 1] : call->open);
}

static const char *operand_text(const struct bracket *bracket, size_t place)
{
    return tokens_join(bracket->editor->tokens,
                       operand_start(bracket->editor, bracket->text, place),
                       bracket->text->argument_ends.items[place]);
}

static const struct token *block_start(const struct call_editor *editor, const struct site *site)
{
    return tokens_at(editor->tokens, site->checked->block_offset);
}

/* Some things must come first in a block, and the threads of a parallel loop would share it. */
static bool block_takes_variables(const struct call_editor *editor, const struct site *site)
{
    const struct tokens *tokens = editor->tokens;
    const struct token *token = block_start(editor, site);
    if (!token || token->kind != '{')
        return false;
    for (token++; token->in_directive; token++)
        if (token_is(tokens, token, "pragma"))
            return false;
    return !token_is(tokens, token, "__label__") && !tokens_mention(tokens, "pragma omp ") &&
           !tokens_mention(tokens, "pragma acc ");
}

bool bracket_fits(const struct call_editor *editor, const struct site *site,
                  const struct call_text *call)
{
    size_t count = call->argument_ends.count;
    const struct checked_call *checked = site->checked;
    if (!checked || checked->keeping == KEEP_NOWHERE || checked->operands.count != count ||
        (checked->keeping == KEEP_IN_BLOCK && !block_takes_variables(editor, site)))
        return false;
    /* This stands for any number of operands. */
    return !strstr(
        tokens_join(editor->tokens, operand_start(editor, call, count - 1), call_text_close(call)),
        "__builtin_va_arg_pack");
}

/* A variable would hide that an operand is a null pointer constant or a literal format, and from
 * Clang's _FORTIFY_SOURCE that it is a member. Neither kind has an effect to repeat. */
static bool is_written_again(const struct bracket *bracket, size_t place)
{
    const struct call_editor *editor = bracket->editor;
    bool is_constant = true;
    bool is_member = editor->object_size && editor->is_clang &&
                     bracket->checked->operands.items[place].is_array_member;
    for (const struct token *token = operand_start(editor, bracket->text, place);
         token < bracket->text->argument_ends.items[place];
         token = token_next(editor->tokens, token)) {
        is_constant &= token->kind != TOKEN_NAME && token->kind != '{';
        is_member &= token->kind == TOKEN_NAME || token->kind == '.';
    }
    return is_constant || is_member;
}

bool bracket_operand_may_act(const struct call_editor *editor, const struct call_text *call,
                             size_t place)
{
    const struct tokens *tokens = editor->tokens;
    const struct token *first = operand_start(editor, call, place);
    for (const struct token *token = first; token < call->argument_ends.items[place];
         token = token_next(tokens, token)) {
        const struct token *before = token_previous(tokens, token);
        bool calls = token->kind == '(' && token != first && strchr("a)]", before->kind) &&
                     !token_is(tokens, before, "sizeof");
        if (calls || strchr("={", token->kind) ||
            (strchr("+-", token->kind) && before->kind == token->kind))
            return true;
    }
    return false;
}

/* Programs rely, unawares, on their compiler's order. Clang's is the written one. */
static bool order_matters(const struct bracket *bracket)
{
    size_t varying = 0;
    bool acts = false;
    for (size_t place = 0; place < bracket->text->argument_ends.count; place++) {
        varying += !is_written_again(bracket, place);
        acts |= bracket_operand_may_act(bracket->editor, bracket->text, place);
    }
    return !bracket->editor->is_clang && acts && varying > 1;
}

static const char *variable(const struct bracket *bracket, size_t place)
{
    return text_format("%s%zu", bracket->prefix, place);
}

static void replace_before_operand(struct bracket *bracket, size_t place, const char *text)
{
    const struct call_text *call = bracket->text;
    edit_replace(&bracket->editor->edits, place ? call->argument_ends.items[place - 1] : call->open,
                 text);
}

/* These two store the operands, where they stand, and return the text that ends the last. */

static const char *keep_in_written_order(struct bracket *bracket)
{
    const char *end = "";
    for (size_t place = 0; place < bracket->values.count; place++) {
        const struct operand *operand = &bracket->checked->operands.items[place];
        /* The comma makes a bit-field a value. */
        replace_before_operand(bracket, place,
                               text_format("%s %s %s __attribute__((__unused__)) = %s", end,
                                           operand->is_written_as_other ? "void *" : "__auto_type",
                                           variable(bracket, place),
                                           operand->is_pointer ? "" : "((void)0, "));
        end = operand->is_pointer ? ";" : ");";
    }
    return end;
}

static const char *type_of_operand(const struct bracket *bracket, size_t place)
{
    const struct operand *operand = &bracket->checked->operands.items[place];
    if (bracket->checked->keeping == KEEP_IN_BLOCK || operand->is_written_as_other)
        return operand->plain_type;
    /* The condition turns an array into a pointer, and drops qualifiers. */
    const char *text = operand_text(bracket, place);
    return text_format("__typeof__(1 ? (%s) : (%s))", text, text);
}

static const char *keep_in_compilers_order(struct bracket *bracket)
{
    const char *start = bracket->editor->is_clang ? "(void)(0" : "(void)memdebug_libc_evaluate(0";
    for (size_t place = 0; place < bracket->values.count; place++, start = "") {
        const char *name = variable(bracket, place);
        bool is_kept = !is_written_again(bracket, place);
        if (is_kept)
            buffer_printf(&bracket->declarations, "%s %s; ", type_of_operand(bracket, place), name);
        replace_before_operand(
            bracket, place,
            text_format("%s, %s%s", start, is_kept ? name : "", is_kept ? " = " : ""));
    }
    return "),";
}

static const char *keep_operands(struct bracket *bracket)
{
    size_t place = 0;
    do
        PUSH(&bracket->values, is_written_again(bracket, place) ? operand_text(bracket, place)
                                                                : variable(bracket, place));
    while (++place < bracket->text->argument_ends.count);
    return bracket->checked->keeping == KEEP_IN_BLOCK || order_matters(bracket)
               ? keep_in_compilers_order(bracket)
               : keep_in_written_order(bracket);
}

static size_t place_of(const struct bracket *bracket, char digit)
{
    return checked_call_place(bracket->checked, (size_t)(digit - '1'));
}

static const char *room_of(const struct bracket *bracket, size_t place)
{
    const char *text = operand_text(bracket, place);
    /* A statement expression may declare a label. */
    return calls_room(bracket->editor, bracket->site, strchr(text, '{') ? NULL : text);
}

/* `name` is what follows a dollar sign. */
static const char *placeholder(struct bracket *bracket, const char *name)
{
    if (*name == 'r')
        return text_format("%sresult", bracket->prefix);
    if (*name == 'k')
        return bracket->keeps ? text_format("%skept", bracket->prefix) : "0";
    if (*name == 'b')
        return room_of(bracket, place_of(bracket, name[1]));
    if (*name == 'v') {
        buffer_printf(&bracket->declarations, "__builtin_va_list %slist; ", bracket->prefix);
        PUSH(&bracket->before, text_format("__builtin_va_copy(%slist, %s)", bracket->prefix,
                                           bracket->values.items[place_of(bracket, name[1])]));
        return text_format("%slist", bracket->prefix);
    }
    size_t place = place_of(bracket, *name);
    return text_format("%s(%s)", bracket->checked->operands.items[place].cast,
                       bracket->values.items[place]);
}

static const char *expand(struct bracket *bracket, const char *expression)
{
    struct buffer text = {0};
    for (const char *at = expression; *at; at++) {
        if (*at == '#') {
            buffer_puts(&text,
                        bracket->checked->operands.items[place_of(bracket, *++at)].pointee_size);
        } else if (*at == '$') {
            buffer_puts(&text, placeholder(bracket, ++at));
            at += *at == 'b' || *at == 'v';
        } else {
            buffer_add(&text, at, 1);
        }
    }
    return buffer_text(&text);
}

static const char *check_text(struct bracket *bracket, const struct check *check)
{
    const struct verb *verb = check->verb;
    strings arguments = {0};
    STRINGS_ADD(&arguments, calls_describe(bracket->editor, bracket->site),
                text_format("\"%s\"", behaviour_plain_name(bracket->site->name)));
    if (verb->traits & VERB_ROOM)
        PUSH(&arguments, room_of(bracket, place_of(bracket, check->arguments.items[0][1])));
    if (verb->traits & VERB_WIDTH)
        PUSH(&arguments, expand(bracket, text_format("#%c", check->arguments.items[0][1])));
    EACH (argument, &check->arguments)
        if (!text_equal(*argument, "..."))
            PUSH(&arguments, expand(bracket, *argument));
    for (size_t place = checked_call_rest(bracket->checked, check);
         check->takes_the_rest && place < bracket->values.count; place++)
        PUSH(&arguments, bracket->values.items[place]);
    const char *function = text_format("memdebug_libc_%s", verb->function);
    return text_format("(%s ? %s(%s%s) : %s0)", function, function, strings_join(&arguments, ", "),
                       verb->extra, verb->traits & VERB_ANSWERS ? "" : "(void)");
}

static const char *twin_text(struct bracket *bracket)
{
    const struct function *function = bracket->site->function;
    strings arguments = {0};
    PUSH(&arguments, calls_describe(bracket->editor, bracket->site));
    if (function->traits & WRITES)
        PUSH(&arguments, room_of(bracket, strcspn(function->parameters, "p")));
    for (size_t i = 0; checked_call_place(bracket->checked, i) < bracket->values.count; i++)
        PUSH(&arguments, bracket->values.items[checked_call_place(bracket->checked, i)]);
    return text_format("memdebug_%s(%s)", function->name, strings_join(&arguments, ", "));
}

/* The call, with the checks that come before it. */
static const char *value_text(struct bracket *bracket, const char *twin_unless)
{
    const struct call_text *call = bracket->text;
    PUSH(&bracket->before,
         text_format("%s(%s)", tokens_join(bracket->editor->tokens, call->first, call->open),
                     strings_join(&bracket->values, ", ")));
    const char *value = text_format("(%s)", strings_join(&bracket->before, ", "));
    if (!twin_unless)
        return value;
    const char *condition = *twin_unless == '$'
                                ? expand(bracket, twin_unless)
                                : check_text(bracket, checks_read(twin_unless).items);
    return text_format("%s ? %s : %s", condition, value, twin_text(bracket));
}

/* What follows the operands: one expression that makes the call and all its checks. */
static const char *tail_text(struct bracket *bracket, const char *twin_unless)
{
    const char *prefix = bracket->prefix;
    EACH (check, &bracket->checked->checks) {
        if (check->verb->traits & VERB_FORTIFIED && !bracket->editor->fortifies_input)
            continue;
        const char *text = check_text(bracket, check);
        if (check->verb->traits & VERB_ANSWERS) {
            bracket->keeps = true;
            buffer_printf(&bracket->declarations, "__typeof__(sizeof 0) %skept; ", prefix);
            text = text_format("%skept = %s", prefix, text);
        }
        PUSH(check->follows_call ? &bracket->after : &bracket->before, text);
    }
    const char *value = value_text(bracket, twin_unless);
    if (!bracket->after.count)
        return value;
    buffer_printf(&bracket->declarations, "%s %sresult; ", bracket->checked->result_type, prefix);
    return text_format("%sresult = %s, %s, %sresult", prefix, value,
                       strings_join(&bracket->after, ", "), prefix);
}

/* The call now follows its last operand, but belongs on the line of its name. */
static const char *on_first_line(const struct site *site, const char *text)
{
    unsigned first = 0;
    unsigned last = 0;
    const char *file = libclang_place(clang.getCursorLocation(site->cursor), &first);
    const char *end = libclang_place(clang.getRangeEnd(clang.getCursorExtent(site->call)), &last);
    if (first == last || !text_equal(file, end))
        return text;
    return text_format("\n# %u\n%s\n# %u\n", first, text, last);
}

void bracket_call(struct call_editor *editor, const struct site *site, const struct call_text *call,
                  const char *twin_unless)
{
    struct bracket bracket = {.editor = editor,
                              .site = site,
                              .checked = site->checked,
                              .text = call,
                              .prefix = text_format("memdebug_call%u_", editor->brackets++)};
    const char *end = keep_operands(&bracket);
    const char *tail = on_first_line(site, tail_text(&bracket, twin_unless));
    const char *declarations = buffer_text(&bracket.declarations);
    bool is_in_block = site->checked->keeping == KEEP_IN_BLOCK;
    if (is_in_block)
        edit_after(&editor->edits, block_start(editor, site), declarations);
    const char *opening = is_in_block ? "(" : text_format("(__extension__({ %s", declarations);
    for (const struct token *token = call->first; token < call->open;
         token = token_next(editor->tokens, token))
        edit_replace(&editor->edits, token, token == call->name ? opening : "");
    edit_replace(&editor->edits, call_text_close(call),
                 text_format("%s %s%s", end, tail, is_in_block ? ")" : "; }))"));
}
