#include "core/checked_call.h"

#include "core/operands.h"

#include <string.h>

size_t checked_call_place(const struct checked_call *call, size_t operand)
{
    return fortified_place(call->form, operand);
}

/* One more than the last operand that the check names, counting from 0. */
static size_t operands_named(const struct check *check)
{
    size_t count = 0;
    while (check->operands >> count)
        count++;
    return count;
}

size_t checked_call_rest(const struct checked_call *call, const struct check *check)
{
    return checked_call_place(call, operands_named(check));
}

static bool is_union(CXType type)
{
    return type.kind == CXType_Record && clang.getTypeDeclaration(type).kind == CXCursor_UnionDecl;
}

static unsigned start_of(const struct node *node)
{
    return libclang_offset(node_start(node));
}

/* libclang shows the conversion to a transparent union as a compound literal with no text. */
static bool is_made_up(const struct node *node)
{
    return (node_is(node, CXCursor_CompoundLiteralExpr) || node_is(node, CXCursor_InitListExpr)) &&
           node->child_count && is_union(node_type(node)) &&
           start_of(node) == start_of(node_last_child(node));
}

static const struct node *as_written(const struct node *node)
{
    while (is_made_up(node) ||
           (node_is_conversion(node) && !node_is(node, CXCursor_CStyleCastExpr)))
        node = node_last_child(node);
    return node;
}

static bool is_integer(CXType type)
{
    return type.kind >= CXType_Bool && type.kind <= CXType_Int128;
}

static const char *spelling_of(CXType type)
{
    return libclang_text(clang.getTypeSpelling(type));
}

/* libclang may see GCC's own floating types, and another target's va_list, as what they are not. */
static const char *plain_type_of(CXType type)
{
    if (type_is_address(type))
        return strstr(spelling_of(type), "va_list") ? NULL : "void *";
    return is_integer(type) || type.kind == CXType_Double ? spelling_of(type) : NULL;
}

static struct operand read_operand(const struct node *node)
{
    CXType type = node_type(node);
    const struct node *written = as_written(node);
    struct operand operand = {.cast = "", .pointee_size = "1"};
    operand.is_pointer = type_is_address(type) || (is_union(type) && !is_union(node_type(written)));
    operand.plain_type = operand.is_pointer && is_union(type) ? "void *" : plain_type_of(type);
    if (!operand.is_pointer) {
        operand.cast = is_integer(type) ? text_format("(%s)", spelling_of(type)) : "";
        return operand;
    }
    long long value = 1;
    operand.is_written_as_other =
        is_integer(node_type(written)) || node_type(written).kind == CXType_Enum;
    operand.is_null = node_is(node_unwrapped(written), CXCursor_IntegerLiteral) &&
                      node_constant(node_unwrapped(written), &value) && value == 0;
    operand.is_array_member =
        node_is(written, CXCursor_MemberRefExpr) && type_is_array(node_type(written));
    CXType pointee = type_pointee(type);
    /* The compiler works the size out, since its target may not be libclang's. */
    if (clang.Type_getSizeOf(pointee) > 1 && !strchr(spelling_of(pointee), '('))
        operand.pointee_size = text_format("sizeof(%s)", spelling_of(pointee));
    if (text_starts(spelling_of(pointee), "volatile "))
        operand.cast = "(void *)(unsigned long)";
    return operand;
}

/* Whether the check's size is a constant that the array given as this operand has room for. */
static bool plainly_fits(const struct checked_call *call, const struct node *node,
                         const struct check *check, size_t operand)
{
    size_t size_at = check->verb->size_at;
    bool is_bounded = false;
    for (size_t i = 0; i < size_at; i++)
        is_bounded |= check_operand(check->arguments.items[i], '$') == (int)operand;
    const struct node *pointer = node_argument(node, checked_call_place(call, operand));
    long long room = is_bounded ? operands_named_room(as_written(pointer)) : 0;
    if (room <= 0)
        return false;
    long long unit = clang.Type_getSizeOf(type_pointee(node_type(pointer)));
    const char *size = check->arguments.items[size_at];
    if (check_operand(size, '#') == (int)operand)
        return unit <= room;
    int given = check_operand(size, '$');
    long long count = 0;
    return given >= 0 &&
           node_constant(node_argument(node, checked_call_place(call, (size_t)given)), &count) &&
           count >= 0 &&
           count <= (check->verb->traits & VERB_WIDTH && unit > 1 ? room / unit : room);
}

static bool may_fail(const struct checked_call *call, const struct node *node,
                     const struct check *check, size_t place)
{
    const struct operand *operand = &call->operands.items[place];
    return operand->is_pointer && !operand->is_null &&
           (check->verb->traits & VERB_INDIRECT ||
            operands_may_be_checked(as_written(node_argument(node, place)), call->skips_variables));
}

static bool is_needed(const struct checked_call *call, const struct node *node,
                      const struct check *check)
{
    for (size_t i = 0; i < operands_named(check); i++)
        if (check->operands >> i & 1 && may_fail(call, node, check, checked_call_place(call, i)) &&
            !plainly_fits(call, node, check, i))
            return true;
    for (size_t place = checked_call_rest(call, check);
         check->takes_the_rest && place < call->operands.count; place++)
        if (may_fail(call, node, check, place))
            return true;
    return false;
}

/* As in f().name, which lasts only as long as the expression that it is in. */
static bool is_array_of_a_temporary(const struct node *node)
{
    if (!node_is(node, CXCursor_MemberRefExpr) || !type_is_array(node_type(node)))
        return false;
    do
        node = node->child_count ? node_unwrapped(node->children) : NULL;
    while (node && node_is(node, CXCursor_MemberRefExpr) && node_type(node).kind == CXType_Record);
    return node && node_type(node).kind == CXType_Record && !node_is(node, CXCursor_DeclRefExpr) &&
           !node_is(node, CXCursor_ArraySubscriptExpr) && !node_is(node, CXCursor_UnaryOperator);
}

static bool points_to_variable_array(CXType type)
{
    while (type_is_address(type)) {
        type = type_pointee(type);
        if (type.kind == CXType_VariableArray)
            return true;
    }
    return false;
}

/* At the call, an operand may be repeated inside a typeof, which evaluates a variable array. */
static bool cannot_be_repeated(const struct node *node, const struct node *call)
{
    return node_is(node, CXCursor_LabelStmt) ||
           (node_is(node, CXCursor_VarDecl) &&
            clang.Cursor_getStorageClass(node->cursor) == CX_SC_Static) ||
           (node->parent == call && points_to_variable_array(node_type(as_written(node))));
}

static bool has_awkward_operand(const struct node *call)
{
    VECTOR(const struct node *) pending = {0};
    PUSH(&pending, call);
    while (pending.count) {
        const struct node *node = pending.items[--pending.count];
        if (cannot_be_repeated(node, call) || is_array_of_a_temporary(node) ||
            (node_is(node, CXCursor_CompoundLiteralExpr) && !is_made_up(node)))
            return true;
        for (unsigned i = 0; i < node->child_count; i++)
            PUSH(&pending, &node->children[i]);
    }
    return false;
}

static enum keeping choose_keeping(struct checked_call *call, const struct node *node)
{
    if (!has_awkward_operand(node))
        return KEEP_AT_CALL;
    EACH (operand, &call->operands)
        if (!operand->plain_type)
            return KEEP_NOWHERE;
    while (node->parent && !node_is(node, CXCursor_CompoundStmt))
        node = node->parent;
    call->block_offset = start_of(node);
    return KEEP_IN_BLOCK;
}

static bool names_a_union(const struct checked_call *call, const struct node *node,
                          const struct check *check)
{
    for (size_t i = 0; i < operands_named(check); i++)
        if (check->operands >> i & 1 &&
            is_union(node_type(as_written(node_argument(node, checked_call_place(call, i))))))
            return true;
    return false;
}

const struct checked_call *checked_call_read(const struct behaviour *behaviour, const char *name,
                                             const struct node *call, bool heap_only)
{
    struct checked_call *result = memory_new(sizeof *result);
    result->form = fortified_named(name);
    result->skips_variables = heap_only && !operands_member(call);
    result->result_type = spelling_of(node_type(call));
    for (size_t i = 0; node_argument(call, i); i++)
        PUSH(&result->operands, read_operand(node_argument(call, i)));
    /* After an error in an operand, libclang knows no types. */
    bool fits = node_is(call, CXCursor_CallExpr);
    checks row = checks_read(behaviour->checks);
    EACH (check, &row) {
        fits = fits && checked_call_rest(result, check) <= result->operands.count &&
               !names_a_union(result, call, check);
        if (!fits || is_needed(result, call, check))
            PUSH(&result->checks, *check);
    }
    result->keeping = fits ? choose_keeping(result, call) : KEEP_NOWHERE;
    return result;
}
