#include "core/tree.h"

#include "core/functions.h"

static enum CXChildVisitResult add_child(CXCursor cursor, CXCursor parent, CXClientData nodes)
{
    (void)parent;
    PUSH((tree *)nodes, {.cursor = cursor});
    return CXChildVisit_Continue;
}

void tree_build(tree *nodes, CXCursor root)
{
    nodes->count = 0;
    PUSH(nodes, {.cursor = root});
    for (size_t i = 0; i < nodes->count; i++) {
        size_t before = nodes->count;
        clang.visitChildren(nodes->items[i].cursor, add_child, nodes);
        nodes->items[i].child_count = (unsigned)(nodes->count - before);
    }
    struct node *next = nodes->items + 1;
    EACH (node, nodes) {
        node->children = next;
        for (unsigned i = 0; i < node->child_count; i++)
            next++->parent = node;
    }
}

bool node_is(const struct node *node, enum CXCursorKind kind)
{
    return node && node->cursor.kind == kind;
}

const char *node_name(const struct node *node)
{
    return libclang_text(clang.getCursorSpelling(node->cursor));
}

CXType node_type(const struct node *node)
{
    return clang.getCanonicalType(clang.getCursorType(node->cursor));
}

/* An implicit conversion is an unexposed expression that starts and ends where its operand does.
 * Others, such as va_arg, do not. */
static bool is_implicit_conversion(const struct node *node)
{
    return node_is(node, CXCursor_UnexposedExpr) && node->child_count == 1 &&
           clang.getCursorLocation(node->cursor).int_data ==
               clang.getCursorLocation(node->children->cursor).int_data;
}

const struct node *node_last_child(const struct node *node)
{
    return &node->children[node->child_count - 1];
}

CXSourceLocation node_start(const struct node *node)
{
    return clang.getRangeStart(clang.getCursorExtent(node->cursor));
}

CXSourceLocation node_end(const struct node *node)
{
    return clang.getRangeEnd(clang.getCursorExtent(node->cursor));
}

bool node_is_last(const struct node *node)
{
    return node == node_last_child(node->parent);
}

bool node_is_conversion(const struct node *node)
{
    return node && node->child_count &&
           (node_is(node, CXCursor_ParenExpr) || node_is(node, CXCursor_CStyleCastExpr) ||
            is_implicit_conversion(node));
}

const struct node *node_unwrapped(const struct node *node)
{
    while (node_is_conversion(node))
        node = node_last_child(node);
    return node;
}

const struct node *node_outermost_conversion(const struct node *node)
{
    while (node_is_conversion(node->parent))
        node = node->parent;
    return node;
}

const struct node *node_argument(const struct node *call, size_t index)
{
    return index + 1 < call->child_count ? &call->children[index + 1] : NULL;
}

static CXCursor null_cursor(void)
{
    return (CXCursor){.kind = CXCursor_InvalidFile};
}

CXCursor node_callee(const struct node *call)
{
    const struct node *name = node_is(call, CXCursor_CallExpr) && call->child_count
                                  ? node_unwrapped(call->children)
                                  : NULL;
    if (!node_is(name, CXCursor_DeclRefExpr))
        return null_cursor();
    CXCursor callee = clang.getCursorReferenced(name->cursor);
    return callee.kind == CXCursor_FunctionDecl ? callee : null_cursor();
}

const char *node_callee_name(const struct node *call)
{
    CXCursor callee = node_callee(call);
    return clang.Cursor_isNull(callee) ? "" : libclang_text(clang.getCursorSpelling(callee));
}

CXCursor node_variable(const struct node *node)
{
    node = node_unwrapped(node);
    if (!node)
        return null_cursor();
    CXCursor variable = node_is(node, CXCursor_DeclRefExpr)
                            ? clang.getCursorReferenced(node->cursor)
                            : node->cursor;
    return variable.kind == CXCursor_VarDecl || variable.kind == CXCursor_ParmDecl ? variable
                                                                                   : null_cursor();
}

bool node_names_variable(const struct node *node, CXCursor variable)
{
    return !clang.Cursor_isNull(variable) && clang.equalCursors(node_variable(node), variable);
}

bool node_has_operator(const struct node *node, const char *text)
{
    if (!node_is(node, CXCursor_BinaryOperator) || node->child_count != 2)
        return false;
    CXSourceLocation after_left =
        clang.getRangeEnd(clang.getCursorExtent(node->children[0].cursor));
    CXSourceLocation right = clang.getRangeStart(clang.getCursorExtent(node->children[1].cursor));
    struct spelling spelling = libclang_spelling_at(node->cursor, after_left);
    return text_equal(spelling.text, text) && spelling.offset < libclang_offset(right);
}

/* Old versions of libclang do not tell one binary operator from another. But only assignment (and
 * rarely a comma) takes an object on its left without converting it to a value. */
bool node_is_assignment(const struct node *node)
{
    if (!node_is(node, CXCursor_BinaryOperator) || node->child_count != 2)
        return false;
    const struct node *left = node->children;
    while (node_is(left, CXCursor_ParenExpr) && left->child_count)
        left = left->children;
    if (node_is(left, CXCursor_UnaryOperator))
        return text_equal(libclang_spelling(left->cursor).text, "*");
    return node_is(left, CXCursor_MemberRefExpr) || node_is(left, CXCursor_ArraySubscriptExpr) ||
           !clang.Cursor_isNull(node_is(left, CXCursor_DeclRefExpr) ? node_variable(left)
                                                                    : null_cursor());
}

const struct node *node_stored_in(const struct node *value)
{
    value = node_outermost_conversion(value);
    if (node_is(value->parent, CXCursor_VarDecl))
        return value->parent;
    if (node_is_assignment(value->parent) && value != value->parent->children)
        return node_unwrapped(value->parent->children);
    return NULL;
}

bool node_constant(const struct node *node, long long *value)
{
    CXEvalResult result = clang.Cursor_Evaluate(node->cursor);
    if (!result)
        return false;
    bool constant = clang.EvalResult_getKind(result) == CXEval_Int;
    if (constant)
        *value = clang.EvalResult_getAsLongLong(result);
    clang.EvalResult_dispose(result);
    return constant;
}

bool type_is_array(CXType type)
{
    enum CXTypeKind kind = clang.getCanonicalType(type).kind;
    return kind == CXType_ConstantArray || kind == CXType_IncompleteArray ||
           kind == CXType_VariableArray;
}

bool type_is_pointer(CXType type)
{
    return clang.getCanonicalType(type).kind == CXType_Pointer;
}

bool type_is_address(CXType type)
{
    return type_is_pointer(type) || type_is_array(type);
}

CXType type_pointee(CXType address)
{
    CXType type = clang.getCanonicalType(address);
    return clang.getCanonicalType(type_is_array(type) ? clang.getArrayElementType(type)
                                                      : clang.getPointeeType(type));
}

CXType type_element(CXType array)
{
    while (type_is_array(array))
        array = type_pointee(array);
    return array;
}

bool type_is_volatile(CXType type)
{
    return type.kind == CXType_Atomic || clang.isVolatileQualifiedType(type);
}

bool type_is_variably_modified(CXType type)
{
    while (type_is_address(type) && type.kind != CXType_VariableArray)
        type = type_pointee(type);
    return type.kind == CXType_VariableArray;
}

enum CXTypeKind type_pointee_kind(CXType type)
{
    return clang.getPointeeType(clang.getCanonicalType(type)).kind;
}

bool declared_by_libc(CXCursor declaration)
{
    CXSourceLocation location = clang.getCursorLocation(declaration);
    return clang.Location_isInSystemHeader(location) &&
           header_is_libc(libclang_place(location, NULL));
}
