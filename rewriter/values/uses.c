#include "values/uses.h"

#include "accesses/access.h"

#include <memdebug/values.h>
#include <string.h>

struct part {
    const struct node *node;
    bool is_masked;
};

typedef VECTOR(struct part) parts;

long long uses_scalar_size(CXType type)
{
    bool is_number = (type.kind >= CXType_Bool && type.kind <= CXType_LongLong) ||
                     type.kind == CXType_Enum || type.kind == CXType_Float ||
                     type.kind == CXType_Double;
    if (!is_number && (!type_is_pointer(type) || type_is_variably_modified(type)))
        return 0;
    long long size = clang.Type_getSizeOf(type);
    return size > 0 && size <= 8 ? size : 0;
}

static long long size_of(const struct body *body, const struct node *node)
{
    CXType type = node_type(node);
    bool is_parameter = type_is_array(type) && !access_is_array(body, node) &&
                        !type_is_variably_modified(type_pointee(type));
    return is_parameter ? (long long)sizeof(void *) : uses_scalar_size(type);
}

bool uses_can_read_twice(const struct node *node)
{
    CXType type = node_type(node);
    return node_is(node, CXCursor_DeclRefExpr) && type.kind != CXType_Bool &&
           !type_is_volatile(type);
}

bool uses_is_postfix(const struct body *body, const struct node *node)
{
    return node_is(node, CXCursor_UnaryOperator) &&
           text_among(body_operator(body, node), "++ --") &&
           body_span(body, node).first == body_span(body, node->children).first;
}

/* What the C library returns was made by it, and setjmp must stay where it stands. */
static bool may_return_unset(const struct node *call)
{
    CXCursor callee = node_callee(call);
    return clang.Cursor_isNull(callee) ||
           !(declared_by_libc(callee) ||
             text_among(node_callee_name(call), "__builtin_* __sync_* __atomic_* *setjmp vfork"));
}

static bool is_bit_field(const struct node *node)
{
    return node_is(node, CXCursor_MemberRefExpr) && node->child_count &&
           clang.Cursor_isBitField(clang.getCursorReferenced(node->cursor));
}

static bool passes_value_on(const struct body *body, const struct node *node)
{
    switch (node->cursor.kind) {
    case CXCursor_DeclRefExpr:
        return !clang.Cursor_isNull(node_variable(node));
    case CXCursor_MemberRefExpr:
        return !is_bit_field(node);
    case CXCursor_ArraySubscriptExpr:
    case CXCursor_StmtExpr:
        return true;
    case CXCursor_CallExpr:
        return may_return_unset(node);
    case CXCursor_UnaryOperator:
        return body_is_operator(body, node, "*") ||
               (uses_is_postfix(body, node) &&
                passes_value_on(body, body_inner(body, node->children)));
    case CXCursor_UnexposedExpr:
        return token_is(body->tokens, body_span(body, node).first, "__builtin_va_arg");
    default:
        return false;
    }
}

static const struct node *without_casts(const struct body *body, const struct node *node)
{
    node = body_bare(body, node);
    while (node_is(node, CXCursor_CStyleCastExpr) && node->child_count)
        node = body_bare(body, node_last_child(node));
    return node;
}

bool uses_is_computed(const struct body *body, const struct node *value)
{
    value = without_casts(body, value);
    if (node_is(value, CXCursor_ConditionalOperator) || node_is(value, CXCursor_InitListExpr) ||
        node_is(value, CXCursor_GenericSelectionExpr) ||
        text_among(body_operator(body, value), "= ,"))
        return false;
    return !passes_value_on(body, value) || access_is_array(body, value);
}

static bool is_nonzero_constant(const struct node *node)
{
    long long value = 0;
    return node_constant(node, &value) && value != 0;
}

/* Follows only operands that the result is sure to depend on. In `valid & (x > 0)`, x may not
 * matter, and what is shifted up may be masked away. */
static void split_arithmetic(const struct body *body, struct part part, parts *pending)
{
    const struct node *left = part.node->children;
    const struct node *right = left + 1;
    const struct token *sign = token_previous(body->tokens, body_span(body, right).first);
    bool is_shift = strchr("<>", sign->kind) && sign[-1].kind == sign->kind;
    if (sign->kind == '&' || sign->kind == '|') {
        if (is_nonzero_constant(right))
            PUSH(pending, {left, true});
        else if (is_nonzero_constant(left))
            PUSH(pending, {right, true});
    } else if (!part.is_masked || !(sign->kind == '*' || (is_shift && sign->kind == '<'))) {
        PUSH(pending, {right, part.is_masked});
        PUSH(pending, {left, part.is_masked || is_shift || sign->kind == '%'});
    }
}

/* The first operand of &&, || and ?: is a use of its own. */
static void split(const struct body *body, struct part part, parts *pending)
{
    const struct node *node = part.node;
    const char *sign = body_operator(body, node);
    if (node_is(node, CXCursor_ConditionalOperator) && node->child_count == 3) {
        PUSH(pending, {&node->children[2], part.is_masked});
        PUSH(pending, {&node->children[1], part.is_masked});
    } else if (node_is(node, CXCursor_CStyleCastExpr) && node->child_count) {
        bool narrows = uses_scalar_size(node_type(node)) <
                       size_of(body, body_bare(body, node_last_child(node)));
        PUSH(pending, {node_last_child(node), part.is_masked || narrows});
    } else if (text_among(sign, "&& || , = ! ~ - +")) {
        PUSH(pending, {node_last_child(node), part.is_masked});
    } else if (node_is(node, CXCursor_BinaryOperator) && node->child_count == 2) {
        split_arithmetic(body, part, pending);
    } else if (text_starts(node_callee_name(node), "__builtin_expect") && node_argument(node, 0)) {
        PUSH(pending, {node_argument(node, 0), part.is_masked});
    }
}

static bool has_address(const struct body *body, const struct node *node)
{
    if (access_pointer_of(body, node))
        return true;
    while (node->child_count &&
           (node_is(node, CXCursor_MemberRefExpr) || node_is(node, CXCursor_ArraySubscriptExpr)))
        node = body_bare(body, node->children);
    return node_is(node, CXCursor_DeclRefExpr) &&
           clang.Cursor_getStorageClass(node_variable(node)) != CX_SC_Register;
}

/* The byte of a _Bool can be seen only where it is stored, by a second read. */
static bool can_be_checked(const struct body *body, const struct node *node)
{
    return !body_has(body, node, HAS_TEMPORARIES) && body_evaluates(body, node) &&
           (node_type(node).kind != CXType_Bool ||
            (has_address(body, node) && !type_is_volatile(node_type(node)) &&
             !uses_is_postfix(body, node)));
}

/* A few bits would look unset too often, so this takes the whole of the first byte. libclang's
 * layout counts only if the compiler agrees on the size. */
static void add_bit_field(const struct body *body, const struct node *member, unsigned kind,
                          use_list *found)
{
    const struct node *base = node_last_child(member);
    bool is_pointer = type_is_address(node_type(base));
    CXType record = is_pointer ? type_pointee(node_type(base)) : node_type(base);
    long long bit = clang.Type_getOffsetOf(record, node_name(member));
    const char *text = body_copy(body, base);
    if (bit < 0 || !text || (node_is(base, CXCursor_MemberRefExpr) && !*node_name(base)) ||
        body_has(body, member, HAS_EFFECTS) || !has_address(body, member) ||
        !body_evaluates(body, member))
        return;
    const char *address = text_format(is_pointer ? "(%s)" : "&(%s)", text);
    PUSH(found, {.operand = member,
                 .kind = kind,
                 .size = 1,
                 .is_masked = true,
                 .byte = text_format("(sizeof*%s==%lld?((const unsigned char*)%s)[%lld]:0)",
                                     address, clang.Type_getSizeOf(record), address, bit / 8)});
}

void uses_add_value(const struct body *body, const struct node *value, unsigned kind,
                    use_list *found)
{
    static parts pending;
    PUSH(&pending, {value, false});
    while (pending.count) {
        struct part part = pending.items[--pending.count];
        part.node = body_bare(body, part.node);
        if (is_bit_field(part.node))
            add_bit_field(body, part.node, kind, found);
        else if (!passes_value_on(body, part.node))
            split(body, part, &pending);
        else if (size_of(body, part.node) && can_be_checked(body, part.node))
            PUSH(found, {.operand = part.node,
                         .kind = kind,
                         .size = size_of(body, part.node),
                         .is_masked = part.is_masked});
    }
}

/* OpenMP wants the head of a loop as it is written. */
static bool is_in_head_of_directed_loop(const struct body *body, const struct node *loop)
{
    for (; loop; loop = loop->parent) {
        const struct token *token = body_span(body, loop).first;
        if (!node_is(loop, CXCursor_ForStmt))
            continue;
        for (token--; token > body->open && token->in_directive; token--)
            if (body_mentions(body, (struct span){token, token}, "omp acc"))
                return true;
    }
    return false;
}

/* libclang leaves out the parts of a `for` that are empty. */
static const struct node *condition_of_for(const struct body *body, const struct node *loop)
{
    for (const struct node *part = loop->children; part < node_last_child(loop); part++) {
        struct span span = body_span(body, part);
        if (token_previous(body->tokens, span.first)->kind == ';' &&
            token_next(body->tokens, span.last)->kind == ';')
            return is_in_head_of_directed_loop(body, loop) ? NULL : part;
    }
    return NULL;
}

static const struct node *condition_of(const struct body *body, const struct node *node)
{
    switch (node->cursor.kind) {
    case CXCursor_IfStmt:
    case CXCursor_WhileStmt:
    case CXCursor_ConditionalOperator:
        return node->children;
    case CXCursor_DoStmt:
        return node_last_child(node);
    case CXCursor_ForStmt:
        return condition_of_for(body, node);
    case CXCursor_BinaryOperator:
        return text_among(body_operator(body, node), "&& ||") ? node->children : NULL;
    default:
        return NULL;
    }
}

/* False if only the address of the object, or of a part of it, is worked out. */
static bool is_touched(const struct body *body, const struct node *object)
{
    for (;;) {
        bool is_array = type_is_array(node_type(object));
        const struct node *whole = body_outer(body, object);
        if (is_array && node_is_conversion(whole->parent))
            whole = body_outer(body, whole->parent);
        const struct node *user = whole->parent;
        bool has_part = is_array ? node_is(user, CXCursor_ArraySubscriptExpr)
                                 : node_is(user, CXCursor_MemberRefExpr) &&
                                       node_type(object).kind == CXType_Record;
        if (!has_part)
            return !is_array && !body_is_operator(body, user, "&") && !body_discards(body, whole) &&
                   clang.Type_getSizeOf(node_type(object)) > 0 &&
                   node_type(object).kind != CXType_FunctionProto;
        object = user;
    }
}

static void add_path(const struct body *body, const struct node *node, use_list *found)
{
    bool is_step =
        node_is(node, CXCursor_ArraySubscriptExpr) ||
        (node_is(node, CXCursor_MemberRefExpr) && type_is_address(node_type(node->children))) ||
        (node_is(node, CXCursor_UnaryOperator) && body_is_operator(body, node, "*"));
    if (!is_step || !is_touched(body, node))
        return;
    size_t first = found->count;
    for (const struct node *part = node->children; part <= node_last_child(node); part++)
        uses_add_value(body, part, MEMDEBUG_USE_POINTER, found);
    for (struct use *use = found->items + first; use < found->items + found->count; use++)
        if (!type_is_address(node_type(use->operand)))
            use->kind = MEMDEBUG_USE_INDEX;
}

static void add_callee(const struct body *body, const struct node *call, use_list *found)
{
    const struct node *callee = body_bare(body, call->children);
    while (body_is_operator(body, callee, "*") && !type_is_pointer(node_type(callee)))
        callee = body_bare(body, callee->children);
    uses_add_value(body, callee, MEMDEBUG_USE_POINTER, found);
}

void uses_find(const struct body *body, use_list *found)
{
    EACH (node, &body->nodes) {
        if (!node->child_count || !node->parent)
            continue;
        const struct node *condition = condition_of(body, node);
        if (condition)
            uses_add_value(body, condition, MEMDEBUG_USE_CONDITION, found);
        else if (node_is(node, CXCursor_SwitchStmt))
            uses_add_value(body, node->children, MEMDEBUG_USE_SWITCH, found);
        else if (node_is(node, CXCursor_CallExpr))
            add_callee(body, node, found);
        else
            add_path(body, node, found);
    }
}
