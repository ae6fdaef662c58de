#include "core/mistakes.h"

#include "core/functions.h"

#include <string.h>

/* How far the copy is looked for: in statements after the allocation, and within each. */
enum {
    MAX_COPY_DISTANCE = 32,
    MAX_COPY_DEPTH = 16,
    MAX_WRAPPER_DEPTH = 3
};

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

static bool is_type(const struct node *node, CXType type)
{
    return text_equal(libclang_text(clang.getTypeSpelling(node_type(node))),
                      libclang_text(clang.getTypeSpelling(type)));
}

/* sizeof p, or sizeof(struct node *) where p points to a larger struct node. */
static bool is_size_of_pointer(const struct node *size, const struct node *place)
{
    size = node_unwrapped(size);
    if (!node_is(size, CXCursor_UnaryExpr) || size->child_count != 1)
        return false;
    if (!node_is(size->children, CXCursor_TypeRef))
        return same_place(size->children, place);
    CXType pointer = node_type(place);
    CXType element = clang.getPointeeType(pointer);
    long long bytes = 0;
    return (is_type(size->children, pointer) || is_type(size->children, element)) &&
           node_constant(size, &bytes) && bytes == clang.Type_getSizeOf(pointer) &&
           bytes < clang.Type_getSizeOf(element);
}

static bool asks_for_pointer_size(const struct node *size, const struct node *place)
{
    enum CXTypeKind element = type_pointee_kind(node_type(place));
    if (element == CXType_Invalid || element == CXType_Pointer || element == CXType_Void)
        return false;
    size = node_unwrapped(size);
    if (!node_has_operator(size, "*"))
        return is_size_of_pointer(size, place);
    /* Bytes are often allocated to hold pointers. */
    bool is_bytes = element == CXType_Char_S || element == CXType_Char_U || element == CXType_UChar;
    return !is_bytes && (is_size_of_pointer(&size->children[0], place) ||
                         is_size_of_pointer(&size->children[1], place));
}

static bool is_call_of(const struct node *node, const char *names, size_t arguments)
{
    CXCursor callee = node_callee(node);
    return !clang.Cursor_isNull(callee) && node->child_count == arguments + 1 &&
           text_among(libclang_text(clang.getCursorSpelling(callee)), names);
}

static bool is_one(const struct node *node)
{
    long long value = 0;
    return node_constant(node, &value) && value == 1;
}

/* Of two factors, the other one if one of them is 1; else NULL. */
static const struct node *sole_factor(const struct node *factors)
{
    if (is_one(&factors[0]))
        return &factors[1];
    return is_one(&factors[1]) ? &factors[0] : NULL;
}

/* The statement that holds the node, as a child of a block. */
static const struct node *statement_of(const struct node *node)
{
    while (node->parent && !node_is(node->parent, CXCursor_CompoundStmt))
        node = node->parent;
    return node;
}

/* What the statement just before gave the variable; else the node itself. */
static const struct node *recent_value(const struct node *variable)
{
    const struct node *statement = statement_of(variable);
    if (!statement->parent || statement == statement->parent->children)
        return variable;
    const struct node *before = statement - 1;
    if (node_is(before, CXCursor_DeclStmt) && before->child_count == 1)
        before = before->children;
    bool sets = node_is_assignment(before)
                    ? same_place(before->children, variable)
                    : node_is(before, CXCursor_VarDecl) && same_place(before, variable);
    return sets && before->child_count ? node_last_child(before) : variable;
}

/* The s of a size that is strlen(s) or strlen(s + 1), however it is dressed up; else NULL. */
static const struct node *measured_string(const struct node *size)
{
    size = node_unwrapped(size);
    if (node_has_operator(size, "*"))
        size = node_unwrapped(sole_factor(size->children));
    if (!size)
        return NULL;
    size = node_unwrapped(recent_value(size));
    if (!is_call_of(size, "strlen", 1))
        return NULL;
    const struct node *string = node_unwrapped(node_argument(size, 0));
    return node_has_operator(string, "+") ? string->children : string;
}

/* The source of a call that copies a string with its terminator; else NULL. */
static const struct node *copied_string(const struct node *call)
{
    if (is_call_of(call, "strcpy stpcpy strcat", 2))
        return node_argument(call, 1);
    if (is_call_of(call, "sprintf", 3) &&
        text_equal(node_name(node_unwrapped(node_argument(call, 1))), "\"%s\""))
        return node_argument(call, 2);
    if (!is_call_of(call, "memcpy memmove", 3))
        return NULL;
    const struct node *size = node_unwrapped(node_argument(call, 2));
    bool adds_one = node_has_operator(size, "+") && is_one(&size->children[1]) &&
                    is_call_of(node_unwrapped(size->children), "strlen", 1);
    return adds_one ? node_argument(call, 1) : NULL;
}

struct copy_search {
    const struct node *allocation, *place, *string;
    bool found, abandoned;
};

/* A variable that is not converted to its value is being changed, or may be. */
static bool changes(const struct node *node, const struct node *variable)
{
    return variable && node != variable && !node_is_conversion(node) &&
           !node_is_conversion(node->parent) && same_place(node, variable);
}

static void look_for_copy(struct copy_search *search, const struct node *node, unsigned depth)
{
    if (search->found || search->abandoned)
        return;
    search->abandoned = changes(node, search->string) || changes(node, search->place);
    const struct node *source = copied_string(node);
    if (source && same_place(source, search->string)) {
        const struct node *target = node_unwrapped(node_argument(node, 0));
        search->found = target == search->allocation || same_place(target, search->place);
    }
    for (unsigned i = 0; i < node->child_count && depth < MAX_COPY_DEPTH; i++)
        look_for_copy(search, &node->children[i], depth + 1);
}

/* The operand that seems to be the size of the block, going by the function's name; else NULL. */
static const struct node *size_operand(const struct node *call)
{
    if (call->child_count < 2 || !is_call_of(call, "*alloc", call->child_count - 1))
        return NULL;
    return is_call_of(call, "*calloc", 2) ? sole_factor(node_argument(call, 0))
                                          : node_last_child(call);
}

/* A wrapper may add room for the terminator itself, and only its body can show that it does not. */
static bool passes_size_on(const struct node *call, const struct node *size, unsigned depth)
{
    CXCursor callee = node_callee(call);
    if (function_named(libclang_text(clang.getCursorSpelling(callee))))
        return true;
    CXCursor definition = clang.getCursorDefinition(callee);
    if (clang.Cursor_isNull(definition) || depth == MAX_WRAPPER_DEPTH)
        return false;
    CXCursor parameter =
        clang.Cursor_getArgument(definition, (unsigned)(size - node_argument(call, 0)));
    bool allocates = false;
    tree body = {0};
    tree_build(&body, definition);
    EACH (node, &body) {
        if (node_is(node, CXCursor_DeclRefExpr) && node_names_variable(node, parameter) &&
            !node_is_conversion(node->parent))
            return false;
        if (!is_call_of(node, "*alloc*", node->child_count - 1))
            continue;
        const struct node *inner = size_operand(node);
        if (!node_names_variable(inner, parameter) || !passes_size_on(node, inner, depth + 1))
            return false;
        allocates = true;
    }
    return allocates;
}

static bool leaves_no_terminator(const struct node *call, const struct node *place)
{
    const struct node *size = size_operand(call);
    struct copy_search search = {call, place, measured_string(size), false, false};
    if (!search.string)
        return false;
    const struct node *statement = statement_of(call);
    look_for_copy(&search, statement, 0);
    for (unsigned i = 0; i < MAX_COPY_DISTANCE && statement->parent; i++) {
        const struct node *block = statement->parent;
        if (statement == node_last_child(block))
            statement = statement_of(block);
        else
            look_for_copy(&search, ++statement, 0);
    }
    return search.found && passes_size_on(call, size, 0);
}

const char *size_mistake(const struct node *call)
{
    const struct node *place = node_stored_in(call);
    for (size_t i = 0; place && node_argument(call, i); i++)
        if (asks_for_pointer_size(node_argument(call, i), place))
            return text_format(
                "this sizeof gives the size of a pointer; did you mean 'sizeof *%s'?",
                node_name(place));
    if (leaves_no_terminator(call, place))
        return "a size of strlen(...) leaves no room for the copied string's terminator; add 1";
    return NULL;
}
