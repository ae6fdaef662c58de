#include "core/library.h"

#include <string.h>

static enum CXChildVisitResult find_label(CXCursor cursor, CXCursor parent, CXClientData unused)
{
    (void)parent;
    (void)unused;
    return cursor.kind == CXCursor_AsmLabelAttr ? CXChildVisit_Break : CXChildVisit_Continue;
}

enum {
    IN_LIBC = 1 << 0,
    IS_THE_FILES = 1 << 1
};

static void note_behaviour(struct library *library, CXCursor declaration, const char *name)
{
    CXSourceLocation location = clang.getCursorLocation(declaration);
    size_t *facts = &names_enter_text(&library->with_rows, name)->value;
    if (clang.Location_isInSystemHeader(location) &&
        header_has_rows(libclang_place(location, NULL)))
        *facts |= IN_LIBC;
    /* A later declaration inherits the label that libc's header gives, so only the first counts. */
    else if (clang.isCursorDefinition(declaration) ||
             (!*facts && clang.visitChildren(declaration, find_label, NULL)))
        *facts |= IS_THE_FILES;
}

const struct behaviour *library_behaviour(struct library *library, CXCursor declaration)
{
    if (declaration.kind != CXCursor_FunctionDecl)
        return NULL;
    const char *name = libclang_text(clang.getCursorSpelling(declaration));
    size_t facts = names_enter_text(&library->with_rows, behaviour_plain_name(name))->value;
    bool is_libcs = facts == IN_LIBC || (facts == 0 && text_starts(name, "__builtin_"));
    return is_libcs ? behaviour_named(name) : NULL;
}

static const struct function *replaceable(const struct library *library, const char *name)
{
    return library->is_launched ? launched_function_named(name) : function_named(name);
}

void library_note(struct library *library, CXCursor declaration)
{
    const char *name = libclang_text(clang.getCursorSpelling(declaration));
    if (library->is_launched && behaviour_named(name))
        note_behaviour(library, declaration, name);
    if (!replaceable(library, name))
        return;
    if (declared_by_libc(declaration))
        PUSH(&library->declared, name);
    else if (clang.isCursorDefinition(declaration) &&
             clang.getCursorLinkage(declaration) == CXLinkage_External)
        PUSH(&library->defined, name);
    else if (clang.visitChildren(declaration, find_label, NULL))
        PUSH(&library->renamed, name);
}

const struct function *library_function(const struct library *library, CXCursor declaration)
{
    if (declaration.kind != CXCursor_FunctionDecl)
        return NULL;
    const char *name = libclang_text(clang.getCursorSpelling(declaration));
    const struct fortified *fortified = fortified_named(name);
    const struct function *function = replaceable(library, fortified ? fortified->function : name);
    if (!function || strings_contain(&library->defined, name) ||
        strings_contain(&library->renamed, name))
        return NULL;
    /* Fortified headers overload some functions with static ones. */
    bool external = clang.getCursorLinkage(declaration) == CXLinkage_External;
    return external || declared_by_libc(declaration) ? function : NULL;
}

const struct node *library_hook_name(const struct node *call)
{
    if (!node_is(call, CXCursor_CallExpr) || !call->child_count ||
        !clang.Cursor_isNull(node_callee(call)))
        return NULL;
    const struct node *name = node_unwrapped(call->children);
    if (node_is(name, CXCursor_UnaryOperator) && name->child_count)
        name = node_unwrapped(name->children);
    bool is_name = node_is(name, CXCursor_DeclRefExpr) || node_is(name, CXCursor_MemberRefExpr);
    return is_name && name_suggests_hook(node_name(name)) ? name : NULL;
}

const struct function *library_hooked_function(const struct library *library,
                                               const struct node *call)
{
    static const struct {
        const char *name, *type;
    } hooks[] = {{"malloc", "void *(*)(unsigned long)"},
                 {"calloc", "void *(*)(unsigned long, unsigned long)"},
                 {"realloc", "void *(*)(void *, unsigned long)"},
                 {"free", "void (*)(void *)"},
                 {"strdup", "char *(*)(const char *)"}};
    if (!library_hook_name(call))
        return NULL;
    const char *type = libclang_text(clang.getTypeSpelling(node_type(call->children)));
    /* Without libc's header, the name could be the file's own, or missing from the link. */
    for (size_t i = 0; i < COUNT_OF(hooks); i++)
        if (text_equal(type, hooks[i].type) && strings_contain(&library->declared, hooks[i].name) &&
            !strings_contain(&library->defined, hooks[i].name))
            return function_named(hooks[i].name);
    return NULL;
}

static bool argument_fits(char parameter, const struct node *argument)
{
    long long value = 1;
    if (parameter != 'p' && parameter != 'f')
        return parameter == 'a' || !type_is_pointer(node_type(argument));
    return type_is_pointer(node_type(argument)) || type_is_array(node_type(argument)) ||
           (node_constant(argument, &value) && value == 0);
}

static bool result_fits(const struct function *function, CXType result, const struct node *call)
{
    const struct node *user = node_outermost_conversion(call)->parent;
    switch (function->result) {
    case 'v': /* K&R's free returns an int, which had better be unused */
        return result.kind == CXType_Void ||
               (!node_is(user, CXCursor_ReturnStmt) && !clang.isExpression(user->cursor.kind));
    case 'p': /* int is what an undeclared function returns */
        return type_is_pointer(result) || result.kind == CXType_Int;
    case 'z':
        return clang.Type_getSizeOf(result) == clang.Type_getSizeOf(node_type(call->children));
    default:
        return result.kind == CXType_Int;
    }
}

bool library_call_fits(const struct library *library, const struct function *function,
                       CXCursor declaration, const struct node *call)
{
    size_t fixed = strcspn(function->parameters, ".");
    size_t given = call->child_count - 1;
    if (given < fixed || (given > fixed && !function->parameters[fixed]))
        return false;
    if (strings_contain(&library->declared, function->name))
        return true;
    for (size_t i = 0; i < fixed; i++)
        if (!argument_fits(function->parameters[i], node_argument(call, i)))
            return false;
    return result_fits(function, clang.getCanonicalType(clang.getCursorResultType(declaration)),
                       call);
}
