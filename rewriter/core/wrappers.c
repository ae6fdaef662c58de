#include "core/wrappers.h"

#include "core/mistakes.h"

enum {
    MAX_LAYERS = 32,
    MAX_BODY_NODES = 400
};

struct body {
    struct wrappers *wrappers;
    tree nodes;
    CXCursor block; /* the variable that holds the block, if one does */
};

/* The traits of a call to a library function or to another wrapper. */
static unsigned call_traits(const struct body *body, const struct node *call)
{
    CXCursor callee = node_callee(call);
    if (clang.Cursor_isNull(callee)) {
        const struct function *hooked = library_hooked_function(body->wrappers->library, call);
        return hooked ? hooked->traits : 0;
    }
    const struct function *function = library_function(body->wrappers->library, callee);
    if (function)
        return function->traits;
    if (text_among(libclang_text(clang.getCursorSpelling(callee)), "__* assert memchr"))
        return FORWARDS; /* errno, va_start, __builtin_expect */
    switch (wrapper_kind(body->wrappers, callee)) {
    case WRAPPER_NONE:
        return 0;
    case WRAPPER_ALLOCATING:
    case WRAPPER_LIKELY_ALLOCATING:
        return ALLOCATES;
    default:
        return FREES;
    }
}

static bool is_under(const struct node *node, enum CXCursorKind kind)
{
    while (node && !node_is(node, kind))
        node = node->parent;
    return node != NULL;
}

/* Under an if, any call is taken for error handling. */
static bool has_only_helper_calls(const struct body *body, unsigned traits)
{
    EACH (node, &body->nodes) {
        if (node_is(node, CXCursor_ForStmt) || node_is(node, CXCursor_SwitchStmt))
            return false;
        if (!node_is(node, CXCursor_CallExpr) || call_traits(body, node) & (traits | FORWARDS))
            continue;
        if (!is_under(node, CXCursor_IfStmt) && !is_under(node, CXCursor_WhileStmt) &&
            !is_under(node, CXCursor_ConditionalOperator))
            return false;
    }
    return true;
}

static bool is_zero(const struct node *node)
{
    long long value = 1;
    return node_constant(node_unwrapped(node), &value) && value == 0;
}

/* Whether the block is only tested, returned, cleared, copied into, terminated or freed. */
static bool is_plain_use(const struct body *body, const struct node *name)
{
    const struct node *use = node_outermost_conversion(name);
    const struct node *user = use->parent;
    if (node_is(user, CXCursor_MemberRefExpr))
        return false;
    if (node_is(user, CXCursor_CallExpr))
        return call_traits(body, user) & (ALLOCATES | FREES | FORWARDS) ||
               is_under(user, CXCursor_IfStmt);
    const struct node *whole = node_outermost_conversion(user)->parent;
    bool is_element = node_is(user, CXCursor_ArraySubscriptExpr) ||
                      (node_is(user, CXCursor_UnaryOperator) &&
                       text_equal(libclang_spelling(user->cursor).text, "*"));
    if (is_element && node_is_assignment(whole))
        return is_zero(&whole->children[1]);
    if (is_element)
        return !node_is(whole, CXCursor_MemberRefExpr);
    return !node_stored_in(use);
}

static bool block_has_only_plain_uses(const struct body *body)
{
    EACH (node, &body->nodes)
        if (node_is(node, CXCursor_DeclRefExpr) && node_names_variable(node, body->block) &&
            !is_plain_use(body, node))
            return false;
    return true;
}

/* The p of &p or *p, or the node itself. */
static const struct node *operand(const struct node *node)
{
    node = node_unwrapped(node);
    return node_is(node, CXCursor_UnaryOperator) && node->child_count ? node->children : node;
}

static bool is_block(const struct body *body, const struct node *value)
{
    value = node_unwrapped(value);
    if (node_is(value, CXCursor_ConditionalOperator) && value->child_count == 3)
        return is_block(body, &value->children[1]) && is_block(body, &value->children[2]);
    if (!node_is(value, CXCursor_CallExpr))
        return node_names_variable(value, body->block) || is_zero(value);
    unsigned traits = call_traits(body, value);
    return traits & ALLOCATES ||
           (traits & FORWARDS && node_argument(value, 0) && is_block(body, &value->children[1]));
}

static bool has_varying_argument(const struct node *call)
{
    long long value = 0;
    for (size_t i = 0; node_argument(call, i); i++) {
        const struct node *argument = node_unwrapped(node_argument(call, i));
        if (!node_is(argument, CXCursor_StringLiteral) && !node_constant(argument, &value))
            return true;
    }
    return false;
}

/* Notes where the call's block goes. All allocations must go to one local variable. */
static bool note_block(struct body *body, const struct node *call)
{
    const struct node *place =
        type_is_pointer(node_type(call)) ? node_stored_in(call) : operand(node_argument(call, 0));
    if (!place)
        return true;
    CXCursor variable = node_variable(place);
    if (clang.Cursor_isNull(variable) || clang.getCursorLinkage(variable) != CXLinkage_NoLinkage ||
        clang.Cursor_getStorageClass(variable) == CX_SC_Static)
        return false;
    if (clang.Cursor_isNull(body->block))
        body->block = variable;
    return clang.equalCursors(body->block, variable);
}

static bool forwards_allocation(struct body *body)
{
    bool forwards = false;
    EACH (node, &body->nodes) {
        if (!(call_traits(body, node) & ALLOCATES))
            continue;
        /* With a mistake in the size, the guilty line is this one and not the caller's. */
        if (!note_block(body, node) || size_mistake(node))
            return false;
        forwards |= has_varying_argument(node);
    }
    EACH (node, &body->nodes)
        if (forwards && node_is(node, CXCursor_ReturnStmt) && node->child_count)
            forwards = is_block(body, node->children);
    return forwards && has_only_helper_calls(body, ALLOCATES | FREES) &&
           block_has_only_plain_uses(body);
}

static bool forwards_release(struct body *body)
{
    EACH (node, &body->nodes) {
        if (!(call_traits(body, node) & FREES))
            continue;
        CXCursor freed = node_variable(operand(node_last_child(node)));
        if (freed.kind != CXCursor_ParmDecl || !clang.Cursor_isNull(body->block))
            return false;
        body->block = freed;
    }
    return !clang.Cursor_isNull(body->block) && has_only_helper_calls(body, FREES) &&
           block_has_only_plain_uses(body);
}

static enum wrapper judge_body(struct wrappers *wrappers, CXCursor definition, bool returns_pointer)
{
    struct body body = {.wrappers = wrappers, .block = node_variable(NULL)};
    tree_build(&body.nodes, definition);
    if (body.nodes.count > MAX_BODY_NODES || clang.Cursor_getNumArguments(definition) < 1)
        return WRAPPER_NONE;
    if (returns_pointer)
        return forwards_allocation(&body) ? WRAPPER_ALLOCATING : WRAPPER_NONE;
    return forwards_release(&body) ? WRAPPER_RELEASING : WRAPPER_NONE;
}

static enum CXChildVisitResult find_attribute(CXCursor cursor, CXCursor parent, CXClientData found)
{
    (void)parent;
    if (clang.isAttribute(cursor.kind) &&
        text_among(libclang_spelling(cursor).text, "malloc __malloc__ alloc_size __alloc_size__"))
        *(bool *)found = true;
    return CXChildVisit_Continue;
}

/* Typed pointers mark a constructor or destructor, whose own lines should be charged. */
static enum wrapper judge_declaration(CXCursor function, const char *name, CXType result)
{
    int count = clang.Cursor_getNumArguments(function);
    if (count < 1 || clang.getCursorLinkage(function) != CXLinkage_External)
        return WRAPPER_NONE;
    enum CXTypeKind returned = type_pointee_kind(result);
    if (returned == CXType_Void || returned == CXType_Char_S || returned == CXType_Char_U)
        return name_suggests_allocation(name) ? WRAPPER_LIKELY_ALLOCATING : WRAPPER_NONE;
    CXType last = clang.getCursorType(clang.Cursor_getArgument(function, (unsigned)count - 1));
    bool releases = result.kind == CXType_Void && type_pointee_kind(last) == CXType_Void;
    return releases && name_suggests_release(name) ? WRAPPER_LIKELY_RELEASING : WRAPPER_NONE;
}

static enum wrapper judge(struct wrappers *wrappers, CXCursor function, const char *name)
{
    CXType result = clang.getCanonicalType(clang.getCursorResultType(function));
    enum CXTypeKind pointee = type_pointee_kind(result);
    bool returns_pointer = pointee && pointee != CXType_FunctionProto;
    if (text_among(name, "__builtin_* memdebug_* alloca") || function_named(name) ||
        declared_by_libc(function))
        return WRAPPER_NONE;
    if (strings_contain(wrappers->named, name)) {
        if (returns_pointer)
            return WRAPPER_ALLOCATING;
        /* Any other result must be kept, as for one that allocates through an argument. */
        return result.kind == CXType_Void ? WRAPPER_RELEASING : WRAPPER_LIKELY_ALLOCATING;
    }
    if (!returns_pointer && result.kind != CXType_Void)
        return WRAPPER_NONE;
    CXCursor definition = clang.getCursorDefinition(function);
    bool defined = !clang.Cursor_isNull(definition);
    bool marked = false;
    clang.visitChildren(defined ? definition : function, find_attribute, &marked);
    if (marked && returns_pointer)
        return WRAPPER_ALLOCATING;
    return defined ? judge_body(wrappers, definition, returns_pointer)
                   : judge_declaration(function, name, result);
}

enum wrapper wrapper_kind(struct wrappers *wrappers, CXCursor function)
{
    struct name *verdict =
        names_enter_text(&wrappers->verdicts, libclang_text(clang.getCursorSpelling(function)));
    if (!verdict->value) {
        if (wrappers->depth == MAX_LAYERS)
            return WRAPPER_NONE;
        verdict->value = 1 + WRAPPER_NONE; /* what a recursive call sees */
        wrappers->depth++;
        verdict->value = 1 + judge(wrappers, function, verdict->text);
        wrappers->depth--;
    }
    return (enum wrapper)(verdict->value - 1);
}
