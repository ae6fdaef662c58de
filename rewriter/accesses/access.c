#include "accesses/access.h"

#include "core/operands.h"

#include <string.h>

static bool is_vector(CXType type)
{
    return type.kind == CXType_Vector || type.kind == CXType_ExtVector;
}

static enum CXChildVisitResult keep_last(CXCursor cursor, CXCursor parent, CXClientData last)
{
    (void)parent;
    *(CXCursor *)last = cursor;
    return CXChildVisit_Continue;
}

/* A variable that takes its type from a parameter written as an array is a pointer too. */
static bool is_array_variable(CXCursor variable)
{
    CXCursor last = variable;
    if (variable.kind != CXCursor_VarDecl)
        return false;
    clang.visitChildren(variable, keep_last, &last);
    return !clang.isExpression(last.kind) || last.kind == CXCursor_InitListExpr ||
           last.kind == CXCursor_StringLiteral || !type_is_address(clang.getCursorType(last));
}

bool access_is_array(const struct body *body, const struct node *node)
{
    if (!type_is_array(node_type(node)))
        return false;
    switch (node->cursor.kind) {
    case CXCursor_DeclRefExpr:
        return is_array_variable(clang.getCursorReferenced(node->cursor));
    case CXCursor_MemberRefExpr:
    case CXCursor_ArraySubscriptExpr:
    case CXCursor_StringLiteral:
    case CXCursor_CompoundLiteralExpr:
        return true;
    default:
        return body_is_operator(body, node, "*");
    }
}

const struct node *access_base_of(const struct body *body, const struct node *node)
{
    if (node_is(node, CXCursor_ArraySubscriptExpr) && node->child_count == 2)
        return &node->children[type_is_address(node_type(&node->children[1]))];
    bool has_base = node_is(node, CXCursor_MemberRefExpr) ||
                    (node_is(node, CXCursor_UnaryOperator) &&
                     (body_is_operator(body, node, "*") ||
                      text_among(body_operator(body, node), "__real* __imag*")));
    return has_base && node->child_count ? node_last_child(node) : NULL;
}

const struct node *access_pointer_of(const struct body *body, const struct node *object)
{
    for (const struct node *base; (base = access_base_of(body, body_inner(body, object)));) {
        object = base;
        if (!type_is_address(node_type(base)))
            continue;
        object = body_bare(body, base);
        /* Only the guards of an array that is defined elsewhere can tell its length. */
        if (!access_is_array(body, object) || (node_is(object, CXCursor_DeclRefExpr) &&
                                               node_type(object).kind == CXType_IncompleteArray))
            return base;
    }
    return NULL;
}

bool access_is_plainly_safe(const struct body *body, const struct node *pointer)
{
    const struct node *node = node_unwrapped(pointer);
    if (node_is(node, CXCursor_StringLiteral) || node_is(node, CXCursor_IntegerLiteral))
        return node_is(node, CXCursor_StringLiteral) || node->parent == pointer;
    if (text_among(node_callee_name(node), "__errno_location __h_errno_location __ctype_*"))
        return true;
    if (!node_is(node, CXCursor_UnaryOperator) || !body_is_operator(body, node, "&"))
        return false;
    node = body_inner(body, node->children);
    while (node_is(node, CXCursor_MemberRefExpr) && node->child_count &&
           !type_is_address(node_type(node->children)))
        node = body_inner(body, node->children);
    return node_is(node, CXCursor_DeclRefExpr) && !type_is_array(node_type(node));
}

/* _Generic and __builtin_choose_expr give one of their operands as it is. */
static bool is_choice(const struct body *body, const struct node *node)
{
    return node_is(node, CXCursor_GenericSelectionExpr) ||
           (node_is(node, CXCursor_UnexposedExpr) && node->child_count == 3 &&
            token_is(body->tokens, body_span(body, node).first, "__builtin_choose_expr"));
}

/* Returns whether the object is read or written where it stands, and fills in how. */
static bool read_use(const struct body *body, const struct node *object, struct access *access)
{
    const struct node *whole = body_outer(body, object);
    bool chosen = false;
    for (; is_choice(body, whole->parent); chosen = true)
        whole = body_outer(body, whole->parent);
    const struct node *user = whole->parent;
    const char *operation = body_operator(body, user);
    if (text_equal(operation, "&") ||
        (whole == access_base_of(body, user) && !type_is_address(node_type(whole))))
        return false;
    bool is_target = whole == user->children;
    if (is_target && text_equal(operation, "=") && !chosen)
        access->assignment = user;
    access->writes = is_target && (text_among(operation, "= ++ --") ||
                                   node_is(user, CXCursor_CompoundAssignOperator));
    return access->writes || !body_discards(body, whole);
}

/* A bit-field has no address, so it is found in what holds it. */
static void read_bit_field(const struct node *member, CXCursor field, struct access *access)
{
    const struct node *base = node_last_child(member);
    /* The step into a member without a name has no text. */
    while (node_is(base, CXCursor_MemberRefExpr) && base->child_count && !*node_name(base))
        base = base->children;
    access->holder = base;
    access->through_pointer = type_is_address(node_type(base));
    CXType record = access->through_pointer ? type_pointee(node_type(base)) : node_type(base);
    long long bit = clang.Type_getOffsetOf(record, node_name(member));
    access->offset = bit / 8;
    access->size = bit < 0 ? -1 : ((bit % 8) + clang.getFieldDeclBitWidth(field) + 7) / 8;
    access->holder_size = clang.Type_getSizeOf(record);
}

static bool has_bytes(CXType type)
{
    return !type_is_array(type) && type.kind != CXType_Void && type.kind != CXType_FunctionProto &&
           type.kind != CXType_FunctionNoProto && type.kind != CXType_Invalid &&
           type.kind != CXType_Dependent && clang.Type_getSizeOf(type) > 0 &&
           clang.getAddressSpace(type) == 0;
}

bool access_is_made(const struct body *body, const struct node *object, bool *writes)
{
    struct access access = {0};
    bool is_made = has_bytes(node_type(object)) && read_use(body, object, &access) &&
                   body_evaluates(body, object);
    *writes = access.writes;
    return is_made;
}

bool access_read(const struct body *body, const struct node *node, struct access *access)
{
    const struct node *base = access_base_of(body, node);
    if (!base)
        return false;
    *access = (struct access){.written = node, .holder = node, .type = node_type(node)};
    if (!has_bytes(access->type) || !read_use(body, node, access))
        return false;
    access->pointer = access_pointer_of(body, node);
    if (!access->pointer || access_is_plainly_safe(body, access->pointer) ||
        !body_evaluates(body, node))
        return false;
    access->is_volatile = type_is_volatile(access->type);
    CXCursor field = clang.getCursorReferenced(node->cursor);
    if (node_is(node, CXCursor_MemberRefExpr) && clang.Cursor_isBitField(field))
        read_bit_field(node, field, access);
    else if (is_vector(node_type(base)) || node_type(base).kind == CXType_Complex)
        access->holder = base; /* a part of one need not have an address */
    return access->size >= 0;
}

/* libclang does not show Clang's atomic operations as calls. */
static const char *operation_name(const struct body *body, const struct node *node)
{
    if (node_is(node, CXCursor_CallExpr))
        return node_callee_name(node);
    if (!node_is(node, CXCursor_UnexposedExpr) || node->child_count < 2)
        return "";
    const char *name = token_text(body->tokens, body_span(body, node).first);
    return text_among(name, "__atomic_* __c11_atomic_*") &&
                   body_span(body, node).first != body_span(body, node->children).first
               ? name
               : "";
}

static size_t inlined_size(const struct node *call, const char *name)
{
    if (!text_among(name, "mem* __builtin_mem*") || call->child_count != 4)
        return 0;
    const struct function *function = function_named(behaviour_plain_name(name));
    bool is_libc = text_starts(name, "__builtin_") || declared_by_libc(node_callee(call));
    return function && is_libc ? operands_inlined_size(function, call) : 0;
}

static bool is_atomic_operation(const char *name)
{
    return text_among(name, "__atomic_* __c11_atomic_* __sync_*") && !text_ends(name, "lock_free");
}

static bool stores_result(const char *name)
{
    return text_starts(name, "__builtin_") && text_ends(name, "_overflow");
}

/* setjmp cannot be edited, but its operand can. glibc's cleanup handlers cast a smaller buffer. */
static bool fills_first_operand(const struct body *body, const struct node *call, const char *name)
{
    const struct behaviour *row =
        text_among(name, "*setjmp posix_memalign") ? behaviour_named(name) : NULL;
    return row && clang.Location_isInSystemHeader(clang.getCursorLocation(node_callee(call))) &&
           (!text_ends(name, "setjmp") ||
            !node_is(body_bare(body, &call->children[1]), CXCursor_CStyleCastExpr));
}

bool access_covers_call(const struct body *body, const struct node *call)
{
    const char *name = operation_name(body, call);
    return is_atomic_operation(name) || stores_result(name) || inlined_size(call, name);
}

/* Clang keeps the operands of an atomic operation in an order of its own. */
static size_t place_of_operand(const struct body *body, const struct node *operand)
{
    const struct node *call = operand->parent;
    size_t place = 0;
    for (const struct node *other = call->children + node_is(call, CXCursor_CallExpr);
         other < call->children + call->child_count; other++)
        place += body_span(body, other).first < body_span(body, operand).first;
    return place;
}

/* How an operation uses its first three operands: r reads through it and w writes. */
static const char *atomic_uses(const char *name)
{
    static const struct {
        const char *names, *uses;
    } rows[] = {{"__atomic_load", "rw-"},
                {"__atomic_load_n __c11_atomic_load", "r--"},
                {"__atomic_store", "wr-"},
                {"__atomic_exchange", "wrw"},
                {"__atomic_compare_exchange", "wwr"},
                {"__atomic_compare_exchange_n __c11_atomic_compare_exchange_*", "ww-"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (text_among(name, rows[i].names))
            return rows[i].uses;
    return "w--";
}

static const char *operand_uses(const struct body *body, const struct node *call, const char *name)
{
    if (is_atomic_operation(name))
        return atomic_uses(name);
    if (stores_result(name))
        return "--w";
    if (inlined_size(call, name))
        return strstr(name, "cmp") ? "rr-" : "wr-";
    return fills_first_operand(body, call, name) ? "w--" : "---";
}

bool access_read_operand(const struct body *body, const struct node *node, struct access *access)
{
    const struct node *call = node->parent;
    bool is_call = node_is(call, CXCursor_CallExpr);
    if (!(is_call ? node != call->children : node_is(call, CXCursor_UnexposedExpr)) ||
        call->child_count < 2 || !type_is_address(node_type(node)))
        return false;
    const char *name = operation_name(body, call);
    size_t size = inlined_size(call, name);
    const char *uses = operand_uses(body, call, name);
    size_t place = strcmp(uses, "---") != 0 ? place_of_operand(body, node) : 3;
    if (place >= 3 || uses[place] == '-' || access_is_plainly_safe(body, node) ||
        !body_evaluates(body, node))
        return false;
    *access = (struct access){.written = call,
                              .pointer = node,
                              .holder = node,
                              .through_pointer = true,
                              .size = (long long)size,
                              .type = type_pointee(node_type(body_bare(body, node))),
                              .writes = uses[place] == 'w',
                              .is_volatile = is_atomic_operation(name)};
    return size || has_bytes(access->type);
}
