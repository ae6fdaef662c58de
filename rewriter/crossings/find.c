/* Which calls and assembly statements of a function are crossings. */
#include "crossings/crossings.h"

#include "accesses/access.h"
#include "crossings/loans.h"

#include <memdebug/accesses.h>
#include <string.h>

struct finder {
    struct crossings *crossings;
    const struct body *body;
    struct checked_function *function;
};

static bool leaves_block(const struct node *statement)
{
    return node_is(statement, CXCursor_ReturnStmt) || node_is(statement, CXCursor_BreakStmt) ||
           node_is(statement, CXCursor_GotoStmt);
}

/* A wrong yes costs only a second copy of the call. */
static bool may_be_tail_call(const struct body *body, const struct node *node)
{
    for (; !node_is(node->parent, CXCursor_FunctionDecl); node = node->parent) {
        const struct node *parent = node->parent;
        switch (parent->cursor.kind) {
        case CXCursor_ReturnStmt:
            return true;
        case CXCursor_CompoundStmt:
            if (!node_is_last(node))
                return leaves_block(node + 1);
            break;
        case CXCursor_VarDecl:
        case CXCursor_DeclStmt:
        case CXCursor_DoStmt:
        case CXCursor_LabelStmt:
        case CXCursor_DefaultStmt:
        case CXCursor_StmtExpr:
            break;
        case CXCursor_IfStmt:
        case CXCursor_SwitchStmt:
        case CXCursor_CaseStmt:
        case CXCursor_ConditionalOperator:
            if (node == parent->children)
                return false;
            break;
        case CXCursor_BinaryOperator:
            if (!node_is_last(node) || !*body_operator(body, parent))
                return false;
            break;
        default:
            if (!node_is_conversion(parent))
                return false;
        }
    }
    return true;
}

static bool is_undeclared(const struct node *call)
{
    CXCursor callee = node_callee(call);
    return !clang.Cursor_isNull(callee) &&
           clang.getCursorType(callee).kind == CXType_FunctionNoProto &&
           node_type(call).kind == CXType_Int;
}

static void add(struct finder *finder, const struct node *node, struct crossing crossing)
{
    const struct body *body = finder->body;
    crossing.cursor = node->cursor;
    crossing.whole = body_span(body, node);
    crossing.is_void =
        !clang.isExpression(node->cursor.kind) || node_type(node).kind == CXType_Void;
    /* With no declaration, the compiler may know of a type that libclang does not. */
    crossing.is_loose |= body_has(body, node, HAS_TEMPORARIES) || is_undeclared(node);
    crossing.is_tail &= finder->crossings->unit->optimises && may_be_tail_call(body, node) &&
                        !body_may_declare(body, crossing.whole) &&
                        !body_mentions(body, crossing.whole, "static");
    PUSH(&finder->function->crossings, crossing);
}

static void add_unchecked(struct finder *finder, const struct node *node, const char *label)
{
    add(finder, node, (struct crossing){.kind = MEMDEBUG_SITE_LEAVE, .label = label});
}

static bool may_point_into_heap(const struct body *body, const struct node *operand)
{
    const struct node *bare = body_bare(body, operand);
    if (!type_is_address(node_type(operand)) || access_is_plainly_safe(body, operand))
        return false;
    return !access_is_array(body, bare) || access_pointer_of(body, bare);
}

static bool may_store(const struct body *body, const struct node *call, const char *name)
{
    if (text_among(name, "__builtin_expect* __builtin_prefetch __builtin_assume_aligned "
                         "__builtin_constant_p *object_size __builtin_va_end __builtin_is_aligned "
                         "__builtin_align_* __builtin_classify_type *_lock_free"))
        return false;
    /* A va_list that is a parameter is not taken for one in the heap. */
    if (text_among(name, "__builtin_va_start __builtin_c23_va_start __builtin_va_copy"))
        return call->child_count < 2 ||
               access_pointer_of(body, body_bare(body, &call->children[1]));
    for (size_t i = 0; node_argument(call, i); i++) {
        const struct node *operand = node_argument(call, i);
        if (may_point_into_heap(body, operand) &&
            !clang.isConstQualifiedType(type_pointee(node_type(operand))))
            return true;
    }
    return false;
}

/* An operand that calls a function may free what another operand was checked for. */
static void find_in_open_coded(struct finder *finder, const struct node *call, const char *name)
{
    size_t calling = 0;
    size_t at_risk = 0;
    for (const struct node *operand = call->children + node_is(call, CXCursor_CallExpr);
         operand < call->children + call->child_count; operand++) {
        struct access access;
        bool calls = body_has(finder->body, operand, HAS_CALLS);
        bool written = access_read_operand(finder->body, operand, &access) && access.writes;
        at_risk += written && !calls;
        calling += calls;
    }
    if ((calling && at_risk) || calling > 1)
        add_unchecked(finder, call, name);
}

static void find_in_library_call(struct finder *finder, const struct node *call,
                                 const struct site *site)
{
    enum reach reach = site_reach(site);
    struct crossing crossing = {.kind = MEMDEBUG_SITE_LEAVE, .label = site->name};
    const struct node *operand = node_argument(call, 0);
    struct access access;
    if (reach == REACH_CHECKED && text_ends(site->name, "longjmp")) {
        crossing.kind = MEMDEBUG_SITE_JUMP;
    } else if (reach == REACH_CHECKED) {
        return;
    } else if (reach == REACH_FIRST_OPERAND && operand) {
        if (!may_point_into_heap(finder->body, operand) ||
            access_read_operand(finder->body, operand, &access))
            return;
        crossing.is_loose = text_ends(site->name, "setjmp");
    } else if (reach == REACH_STREAM && site->checked && behaviour_stream(site->behaviour) >= 0) {
        size_t place = checked_call_place(site->checked, (size_t)behaviour_stream(site->behaviour));
        operand = node_argument(call, place);
        if (operand && !body_has(finder->body, call, HAS_TEMPORARIES)) {
            crossing.kind = MEMDEBUG_SITE_STREAM;
            crossing.operand = body_span(finder->body, operand);
        }
    } else if (reach >= REACH_STDIN) {
        crossing.kind = MEMDEBUG_SITE_STREAM;
        crossing.standard_stream = MEMDEBUG_STANDARD_INPUT + (int)(reach - REACH_STDIN);
    }
    add(finder, call, crossing);
}

static const struct site *library_call_at(const struct finder *finder, const struct node *name)
{
    const struct tokens *tokens = finder->body->tokens;
    const struct token *token =
        tokens_at(tokens, libclang_offset(clang.getCursorLocation(name->cursor)));
    return token ? finder->crossings->library_calls[token - tokens->list.items] : NULL;
}

/* Such a call is taken apart, so its arguments cannot be written twice. */
static bool names_hook(const struct finder *finder, struct span callee)
{
    for (const struct token *token = callee.first; token <= callee.last; token++) {
        const struct site *site =
            finder->crossings->library_calls[token - finder->body->tokens->list.items];
        if (site && site->kind == SITE_HOOK_CALL)
            return true;
    }
    return false;
}

static void find_in_pointer_call(struct finder *finder, const struct node *call)
{
    const struct body *body = finder->body;
    struct span callee = body_span(body, call->children);
    struct crossing crossing = {.kind = MEMDEBUG_SITE_POINTER,
                                .label = "a function that is called through a pointer",
                                .operand = callee,
                                .is_tail = !names_hook(finder, callee)};
    if (body_has(body, call->children, HAS_TEMPORARIES))
        add_unchecked(finder, call, crossing.label);
    else
        add(finder, call, crossing);
}

static void find_in_call(struct finder *finder, const struct node *call)
{
    const struct body *body = finder->body;
    const char *name = node_callee_name(call);
    const struct site *site =
        *name ? library_call_at(finder, node_unwrapped(call->children)) : NULL;
    if (!*name) {
        find_in_pointer_call(finder, call);
    } else if (access_covers_call(body, call)) {
        find_in_open_coded(finder, call, name);
    } else if (site && site->behaviour) {
        find_in_library_call(finder, call, site);
    } else if (text_among(name, "__builtin_* __atomic_* __c11_atomic_* __sync_*")) {
        if (may_store(body, call, name))
            add_unchecked(finder, call, name);
    } else if (text_starts(name, "memdebug_")) {
        const struct behaviour *row = behaviour_named(name + strlen("memdebug_"));
        if (row && row->reach != REACH_CHECKED)
            add_unchecked(finder, call, name);
    } else {
        struct crossing crossing = {.kind = MEMDEBUG_SITE_LEAVE,
                                    .label = name,
                                    .callee =
                                        crossings_symbol(finder->crossings, node_callee(call)),
                                    .is_tail = true};
        loans_find(body, call, &crossing);
        add(finder, call, crossing);
    }
}

/* Whether the instructions could name memory, or pass control on, with no operand to show it. */
static bool template_may_store(const char *text)
{
    for (const char *at = text; *at; at++)
        if (strchr("([", *at) && at[-1] != '%' && (at - text < 2 || at[-2] != '%'))
            return true;
    return strstr(text, "call") || strstr(text, "svc") || strstr(text, "stos") ||
           strstr(text, "rep") || strstr(text, "int ") || strstr(text, "bl ") ||
           strstr(text, "blr");
}

static void find_in_assembly(struct finder *finder, const struct node *statement)
{
    const struct body *body = finder->body;
    struct span span = body_span(body, statement);
    const struct token *first = span.first;
    while (first < span.last && first->kind != TOKEN_LITERAL)
        first++;
    const struct token *end = first;
    while (end->kind == TOKEN_LITERAL)
        end = token_next(body->tokens, end);
    const char *template = tokens_join(body->tokens, first, end);
    bool does_nothing = text_among(template, "\"\" \"nop\" \"pause\" \"yield\" \"mfence\"");
    bool stores =
        !does_nothing && (template_may_store(template) ||
                          strstr(tokens_join(body->tokens, end, span.last), "\"memory\""));
    for (const struct node *operand = statement->children;
         operand < statement->children + statement->child_count; operand++)
        stores |= body_has(body, operand, HAS_EFFECTS) || access_pointer_of(body, operand) ||
                  (!does_nothing && type_is_address(node_type(operand)));
    if (stores)
        add(finder, statement,
            (struct crossing){.kind = MEMDEBUG_SITE_LEAVE,
                              .label = "inline assembly",
                              .is_loose = body_mentions(body, span, "goto")});
}

/* A signal's handler must be known to be checked before it has ever run. */
static void find_handler(struct finder *finder, const struct node *name)
{
    CXCursor function = clang.getCursorReferenced(name->cursor);
    const struct node *outer = node_outermost_conversion(name);
    if (function.kind != CXCursor_FunctionDecl ||
        (node_is(outer->parent, CXCursor_CallExpr) && outer == outer->parent->children) ||
        clang.getCursorResultType(function).kind != CXType_Void ||
        clang.getCanonicalType(clang.getArgType(clang.getCursorType(function), 0)).kind !=
            CXType_Int ||
        !body_evaluates(finder->body, name) || text_starts(node_name(name), "__builtin_"))
        return;
    add(finder, name,
        (struct crossing){.kind = MEMDEBUG_SITE_ANNOUNCE,
                          .label = node_name(name),
                          .callee = crossings_symbol(finder->crossings, function)});
}

void crossings_find(struct crossings *crossings, const struct body *body,
                    struct checked_function *function)
{
    struct finder finder = {crossings, body, function};
    /* Of two edits round the same text the later is the outer, so parts come first. */
    for (const struct node *node = body->nodes.items + body->nodes.count - 1; node->parent;
         node--) {
        if (node_is(node, CXCursor_DeclRefExpr))
            find_handler(&finder, node);
        else if (node_is(node, CXCursor_CallExpr) && node->child_count &&
                 body_evaluates(body, node))
            find_in_call(&finder, node);
        else if (node_is(node, CXCursor_GCCAsmStmt) && body_evaluates(body, node))
            find_in_assembly(&finder, node);
        else if (node_is(node, CXCursor_UnexposedExpr) && access_covers_call(body, node) &&
                 body_evaluates(body, node))
            find_in_open_coded(&finder, node, "an atomic operation");
    }
}
