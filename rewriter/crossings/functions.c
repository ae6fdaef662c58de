/* Which functions count as checked, and how each can be reached. */
#include "crossings/crossings.h"

#include <string.h>

static size_t *facts_of(struct crossings *crossings, const struct token *name)
{
    return &names_enter(&crossings->facts, crossings->unit->tokens->text + name->offset, name->size)
                ->value;
}

void crossings_start(struct crossings *crossings)
{
    const struct tokens *tokens = crossings->unit->tokens;
    const struct token *thread_call_end = tokens->list.items;
    EACH (token, &tokens->list) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        const struct token *next = token_next(tokens, token);
        if (next->kind != '(')
            *facts_of(crossings, token) |=
                NAME_IS_A_VALUE | (token < thread_call_end ? NAME_STARTS_THREAD : 0);
        else if (token_is(tokens, token, "pthread_create") ||
                 token_is(tokens, token, "thrd_create"))
            thread_call_end = token_closer(tokens, next);
    }
}

const char *crossings_symbol(struct crossings *crossings, CXCursor function)
{
    const char *name = libclang_text(clang.getCursorSpelling(function));
    struct name *known = names_enter_text(&crossings->symbols, name);
    if (!known->value) {
        const char *symbol = libclang_text(clang.Cursor_getMangling(function));
        PUSH(&crossings->symbol_list, *symbol ? symbol : name);
        known->value = crossings->symbol_list.count;
    }
    return crossings->symbol_list.items[known->value - 1];
}

/* A variable's cleanup is a call that has no text. */
static bool has_unchecked_cleanup(struct crossings *crossings, const struct body *body)
{
    const size_t wanted = NAME_IS_CHECKED | NAME_BINDS_HERE;
    for (const struct token *token = body->open + 2; token < body->close; token++) {
        const struct token *open = token_next(body->tokens, token);
        if (token->kind != TOKEN_NAME || open->kind != '(' ||
            !strchr("(,:", token_previous(body->tokens, token)->kind) ||
            !body_mentions(body, (struct span){token, token}, "cleanup __cleanup__"))
            continue;
        const struct token *name = token_next(body->tokens, open);
        if (body->unevaluated_tokens.items[token - body->open] &&
            (*facts_of(crossings, name) & wanted) != wanted)
            return true;
    }
    return false;
}

/* Each of these runs code unseen, or allows nothing to be put round a call. */
static bool hides_calls(struct crossings *crossings, const struct body *body)
{
    struct span whole = {body->open, body->close};
    return body_mentions(body, whole,
                         "musttail __musttail__ vfork getcontext __builtin_setjmp "
                         "__builtin_longjmp __builtin_apply") ||
           (command_find(crossings->unit->command, "-fopenmp* -fopenacc") &&
            body_mentions(body, whole, "omp acc")) ||
           has_unchecked_cleanup(crossings, body);
}

static bool is_bare_declaration(const struct body *body, const struct node *statement)
{
    if (!node_is(statement, CXCursor_DeclStmt))
        return false;
    struct span span = body_span(body, statement);
    if (body_mentions(body, (struct span){span.first, span.first}, "static"))
        return true;
    for (const struct token *token = span.first; token < span.last; token++)
        if (token->kind == '=')
            return false;
    return !body_has(body, statement, HAS_CALLS);
}

/* Code that is put here adds no line for a debugger to stop at, or for coverage to count. */
static const struct token *start_of(const struct body *body)
{
    const struct node *root = body->nodes.items;
    const struct node *block = node_last_child(root);
    const struct node *statement = block->children;
    while (statement < block->children + block->child_count && is_bare_declaration(body, statement))
        statement++;
    const struct token *start = statement < block->children + block->child_count
                                    ? body_span(body, statement).first
                                    : body->close;
    /* libclang leaves __extension__ and attributes out of a statement's extent. */
    if (!strchr("{;", token_previous(body->tokens, start)->kind))
        return NULL;
    for (const struct token *token = start - 1; token->in_directive; token--)
        if (token_is(body->tokens, token, "pragma"))
            return NULL;
    return start;
}

/* A line that every way out passes. Coverage knows no closing brace after a final return. */
static CXSourceLocation way_out(const struct body *body)
{
    const struct node *block = node_last_child(body->nodes.items);
    EACH (node, &body->nodes)
        if (node_is(node, CXCursor_ReturnStmt) && (node->parent != block || !node_is_last(node)))
            return node_end(block);
    bool ends_in_return =
        block->child_count && node_is(node_last_child(block), CXCursor_ReturnStmt);
    return ends_in_return ? node_start(node_last_child(block)) : node_end(block);
}

static bool is_inside_expression(const struct node *node)
{
    do
        node = node->parent;
    while (node && !clang.isExpression(node->cursor.kind));
    return node != NULL;
}

static void list_statements(const struct body *body, struct checked_function *function)
{
    EACH (node, &body->nodes) {
        if (!node_is(node->parent, CXCursor_CompoundStmt) || node == node->parent->children ||
            !body_has(body, node, HAS_CALLS) || node_is(node, CXCursor_CaseStmt) ||
            node_is(node, CXCursor_DefaultStmt) || node_is(node, CXCursor_LabelStmt))
            continue;
        const struct token *before = token_previous(body->tokens, body_span(body, node).first);
        if (!is_inside_expression(node) && strchr(";}", before->kind) &&
            (!function->start || before > function->start))
            PUSH(&function->statements, before);
    }
}

static bool has_tail_call(const struct checked_function *function)
{
    EACH (crossing, &function->crossings)
        if (crossing->is_tail)
            return true;
    return false;
}

static bool is_void_pointer(CXType type)
{
    return type_pointee_kind(type) == CXType_Void;
}

static bool may_start_thread(const struct checked_function *function, size_t facts)
{
    CXType type = clang.getCursorType(function->cursor);
    bool has_shape = clang.Cursor_getNumArguments(function->cursor) == 1 &&
                     is_void_pointer(clang.getCursorResultType(function->cursor)) &&
                     is_void_pointer(clang.getArgType(type, 0));
    bool may_be_passed = !function->is_static || facts & NAME_IS_A_VALUE;
    return facts & NAME_STARTS_THREAD || (has_shape && may_be_passed && !has_tail_call(function));
}

static bool hides_own_name(const struct body *body)
{
    EACH (node, &body->nodes)
        if ((node_is(node, CXCursor_ParmDecl) || node_is(node, CXCursor_VarDecl)) &&
            text_equal(node_name(node), body->name))
            return true;
    return false;
}

void crossings_add_function(struct crossings *crossings, const struct body *body,
                            bool writes_are_checked)
{
    CXCursor cursor = body->nodes.items->cursor;
    size_t *facts = &names_enter_text(&crossings->facts, body->name)->value;
    bool is_static = clang.getCursorLinkage(cursor) == CXLinkage_Internal;
    bool is_inline = clang.Cursor_isFunctionInlined(cursor);
    bool is_weak = body_has_attribute(body, "weak __weak__");
    bool is_shared = command_find(crossings->unit->command, "-fPIC -fpic") != NULL;
    if (is_static || body_has_attribute(body, "always_inline __always_inline__") ||
        (!is_inline && !is_weak && !is_shared))
        *facts |= NAME_BINDS_HERE;
    if (!writes_are_checked || hides_calls(crossings, body))
        return;
    *facts |= NAME_IS_CHECKED;
    bool is_foreign = is_inline && clang.Location_isInSystemHeader(clang.getCursorLocation(cursor));
    struct checked_function function = {.name = body->name,
                                        .symbol = crossings_symbol(crossings, cursor),
                                        .cursor = cursor,
                                        .body = {body->open, body->close},
                                        .start = start_of(body),
                                        .is_static = is_static,
                                        .is_listed = !is_static && !is_weak && !is_foreign};
    function.names_itself = (is_static ? *facts & NAME_IS_A_VALUE : !is_inline && !is_weak) &&
                            !text_equal(body->name, "main") && !hides_own_name(body);
    crossings_find(crossings, body, &function);
    function.returns_twice = body_mentions(body, function.body, "*setjmp");
    function.is_entry = text_equal(body->name, "main") || may_start_thread(&function, *facts);
    function.entered_at =
        libclang_location_at(cursor, (function.start ? function.start : body->open)->offset);
    function.left_at = way_out(body);
    list_statements(body, &function);
    PUSH(&crossings->functions, function);
}
