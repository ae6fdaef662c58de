#include "core/operands.h"

#include <string.h>

static enum CXVisitorResult keep_field(CXCursor field, CXClientData last)
{
    *(CXCursor *)last = field;
    return CXVisit_Continue;
}

/* Programs write past a trailing array on purpose, and use an array of one as a marker. */
static bool is_bounded_array(CXCursor field)
{
    CXCursor record = clang.getCursorSemanticParent(field);
    CXCursor last = field;
    if (field.kind != CXCursor_FieldDecl || record.kind != CXCursor_StructDecl)
        return false;
    clang.Type_visitFields(clang.getCursorType(record), keep_field, &last);
    return !clang.equalCursors(field, last) &&
           clang.getArraySize(clang.getCanonicalType(clang.getCursorType(field))) > 1;
}

const char *operands_member(const struct function *function, const struct node *call)
{
    if (!(function->traits & STRING))
        return NULL;
    const struct node *target = node_argument(call, 0);
    /* The size is taken from the argument's text, so a cast must not come between. */
    while (node_is_conversion(target) && !node_is(target, CXCursor_CStyleCastExpr))
        target = target->children;
    if (!node_is(target, CXCursor_MemberRefExpr) ||
        !is_bounded_array(clang.getCursorReferenced(target->cursor)))
        return NULL;
    return node_name(target);
}

/* One step from an address, or from a part of an object, towards the whole object. */
static const struct node *step_to_object(const struct node *node, bool *is_address)
{
    if (!node->child_count)
        return NULL;
    const struct node *inner = node_unwrapped(node->children);
    if (!*is_address) {
        *is_address = type_is_pointer(node_type(inner)) || type_is_array(node_type(inner));
        bool is_part =
            node_is(node, CXCursor_MemberRefExpr) || node_is(node, CXCursor_ArraySubscriptExpr);
        return is_part ? inner : NULL;
    }
    if (node_is(node, CXCursor_UnaryOperator) &&
        text_equal(libclang_spelling(node->cursor).text, "&")) {
        *is_address = false;
        return inner;
    }
    bool is_offset = node_is(node, CXCursor_BinaryOperator) && type_is_array(node_type(inner)) &&
                     node->child_count == 2 && !type_is_pointer(node_type(&node->children[1]));
    return is_offset ? inner : NULL;
}

/* The variable or literal that a pointer plainly points into, or NULL. */
static const struct node *named_object(const struct node *pointer)
{
    bool is_address = true;
    for (const struct node *node = node_unwrapped(pointer); node;) {
        /* libclang gives a parameter written as an array that type, though it is a pointer. */
        CXCursor variable = node_variable(node);
        if (type_is_array(node_type(node)) && variable.kind != CXCursor_ParmDecl &&
            !node_is(node, CXCursor_BinaryOperator))
            is_address = false;
        if (node_is(node, CXCursor_StringLiteral) ||
            (!is_address && !clang.Cursor_isNull(variable)))
            return node;
        node = step_to_object(node, &is_address);
    }
    return NULL;
}

static bool has_small_constant_size(const struct node *call)
{
    long long size = 0;
    return node_constant(&call->children[call->child_count - 1], &size) && size > 0 && size <= 16 &&
           (size & (size - 1)) == 0;
}

bool operands_need_check(const struct function *function, const struct node *call)
{
    long long folded = 0;
    if (function->traits & READS && node_constant(call, &folded))
        return false;
    if (function->traits & INLINED && has_small_constant_size(call))
        return false;
    if (strchr(function->parameters, 'a') || operands_member(function, call))
        return true;
    size_t fixed = strcspn(function->parameters, ".");
    const struct node *first = NULL;
    for (size_t i = 0; node_argument(call, i); i++) {
        const struct node *argument = node_argument(call, i);
        CXType type = node_type(argument);
        bool is_memory = type_is_pointer(type) || type_is_array(type);
        if (i < fixed && !function->parameters[fixed])
            is_memory = function->parameters[i] == 'p';
        if (!is_memory)
            continue;
        const struct node *object = named_object(argument);
        if (!object)
            return true;
        if (first && function->traits & WRITES && node_names_variable(object, node_variable(first)))
            return true; /* the ranges may overlap */
        first = first ? first : object;
    }
    return false;
}
