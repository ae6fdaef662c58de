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

const char *operands_member(const struct node *call)
{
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

static bool has_array_between(const struct node *object, const struct node *pointer)
{
    for (const struct node *node = object; node != pointer->parent; node = node->parent)
        if (type_is_array(node_type(node)))
            return true;
    return false;
}

static bool is_literal(const struct node *pointer)
{
    return node_is(node_unwrapped(pointer), CXCursor_StringLiteral);
}

bool operands_may_be_checked(const struct node *pointer, bool heap_only)
{
    const struct node *bare = node_unwrapped(pointer);
    if (node_is(bare, CXCursor_ConditionalOperator) && bare->child_count == 3)
        return !is_literal(&bare->children[1]) || !is_literal(&bare->children[2]);
    if (node_is(bare, CXCursor_DeclRefExpr) && text_among(node_name(bare), "stdin stdout stderr"))
        return false;
    const struct node *object = named_object(pointer);
    return !object || (!heap_only && !is_literal(object) && has_array_between(object, pointer));
}

long long operands_named_room(const struct node *pointer)
{
    const struct node *array = node_unwrapped(pointer);
    if (node_is(array, CXCursor_UnaryOperator) && array->child_count &&
        text_equal(libclang_spelling(array->cursor).text, "&"))
        array = node_unwrapped(array->children);
    const struct node *object = named_object(pointer);
    const struct node *whole = array;
    while (node_is(whole, CXCursor_MemberRefExpr) && whole->child_count)
        whole = node_unwrapped(whole->children);
    return whole == object && node_type(array).kind == CXType_ConstantArray
               ? clang.Type_getSizeOf(node_type(array))
               : 0;
}

size_t operands_inlined_size(const struct function *function, const struct node *call)
{
    long long size = 0;
    if (!(function->traits & INLINED) || !node_constant(node_last_child(call), &size))
        return 0;
    return size > 0 && size <= 16 && (size & (size - 1)) == 0 ? (size_t)size : 0;
}

bool operands_need_check(const struct function *function, const struct node *call)
{
    long long folded = 0;
    if (function->traits & READS && node_constant(call, &folded))
        return false;
    if (operands_inlined_size(function, call))
        return false;
    if (strchr(function->parameters, 'a') || (function->traits & STRING && operands_member(call)))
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
