#include "core/mistakes.h"

#include <string.h>

/* getPointeeType does not see through a typedef of the pointer. */
static CXType pointee(CXType pointer)
{
    CXType written = clang.getPointeeType(pointer);
    return written.kind ? written : clang.getPointeeType(clang.getCanonicalType(pointer));
}

const char *allocated_type(const struct node *call)
{
    for (const struct node *node = call;; node = node->parent) {
        CXType type = clang.getCursorType(node->cursor);
        if (type_is_pointer(type) && type_pointee_kind(type) != CXType_Void) {
            const char *name = libclang_text(clang.getTypeSpelling(pointee(type)));
            if (text_among(name, "*typeof*"))
                name = libclang_text(clang.getTypeSpelling(pointee(clang.getCanonicalType(type))));
            while ((text_starts(name, "const ") || text_starts(name, "volatile ")) &&
                   !strchr(name, '*'))
                name = strchr(name, ' ') + 1;
            return strstr(name, "(unnamed") || strstr(name, "(anonymous") ? "" : name;
        }
        if (!node_is_conversion(node->parent))
            return "";
    }
}

/* The same variable, or the same chain of members of one. */
static bool same_place(const struct node *one, const struct node *other)
{
    one = node_unwrapped(one);
    other = node_unwrapped(other);
    while (node_is(one, CXCursor_MemberRefExpr) && node_is(other, CXCursor_MemberRefExpr) &&
           one->child_count && other->child_count && text_equal(node_name(one), node_name(other))) {
        one = node_unwrapped(one->children);
        other = node_unwrapped(other->children);
    }
    return node_names_variable(one, node_variable(other));
}

static bool is_size_of(const struct node *size, const struct node *place)
{
    size = node_unwrapped(size);
    return node_is(size, CXCursor_UnaryExpr) && size->child_count == 1 &&
           same_place(size->children, place);
}

static bool asks_for_pointer_size(const struct node *size, const struct node *place)
{
    enum CXTypeKind element = type_pointee_kind(node_type(place));
    if (element == CXType_Invalid || element == CXType_Pointer || element == CXType_Void)
        return false;
    size = node_unwrapped(size);
    if (!node_is(size, CXCursor_BinaryOperator) || size->child_count != 2)
        return is_size_of(size, place);
    /* Sums that make room for a hidden pointer are common with char. */
    bool is_bytes = element == CXType_Char_S || element == CXType_Char_U || element == CXType_UChar;
    return !is_bytes &&
           (is_size_of(&size->children[0], place) || is_size_of(&size->children[1], place));
}

static bool is_call_of(const struct node *node, const char *names)
{
    CXCursor callee = node_callee(node);
    return !clang.Cursor_isNull(callee) && node_argument(node, 0) &&
           text_among(libclang_text(clang.getCursorSpelling(callee)), names);
}

/* strcpy(place, s) or the like, where the size was strlen(s) or strlen(s + 1). */
static bool leaves_no_terminator(const tree *function, const struct node *size,
                                 const struct node *place)
{
    size = node_unwrapped(size);
    if (!is_call_of(size, "strlen"))
        return false;
    const struct node *string = node_unwrapped(node_argument(size, 0));
    if (node_is(string, CXCursor_BinaryOperator) && string->child_count)
        string = string->children;
    EACH (node, function)
        if (is_call_of(node, "strcpy stpcpy strcat") && node_argument(node, 1) &&
            same_place(node_argument(node, 0), place) && same_place(node_argument(node, 1), string))
            return true;
    return false;
}

const char *size_mistake(const tree *function, const struct node *call)
{
    const struct node *place = node_stored_in(call);
    for (size_t i = 0; place && node_argument(call, i); i++) {
        if (asks_for_pointer_size(node_argument(call, i), place))
            return text_format("'sizeof %s' is the size of a pointer; did you mean 'sizeof *%s'?",
                               node_name(place), node_name(place));
        if (call->child_count == 2 && leaves_no_terminator(function, node_argument(call, i), place))
            return "a size of strlen(...) leaves no room for the copied string's terminator; add 1";
    }
    return NULL;
}
