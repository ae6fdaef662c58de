#include "values/widths.h"

#include "values/uses.h"

struct copy {
    const char *to, *from;
};

struct survey {
    struct names widths;
    VECTOR(struct copy) copies;
    tree nodes;
};

static const char *key_of(CXCursor declaration)
{
    if (clang.Cursor_isNull(declaration))
        return NULL;
    return text_format("%u", libclang_offset(clang.getCursorLocation(declaration)));
}

static CXCursor definition_called(const struct node *call)
{
    return clang.getCursorDefinition(node_callee(call));
}

static const char *holder_of(const struct node *value)
{
    return key_of(node_is(value, CXCursor_CallExpr) ? definition_called(value)
                                                    : node_variable(value));
}

static void note_copy(struct survey *survey, const char *to, const struct node *value)
{
    if (!to || !value || !clang.isExpression(value->cursor.kind))
        return;
    value = node_unwrapped(value);
    CXType type = node_type(value);
    size_t size = (size_t)uses_scalar_size(type);
    if ((size == 1 || size == 2) && type.kind != CXType_Bool)
        names_enter_text(&survey->widths, to)->value |= size;
    if (size > 1 && type.kind < CXType_Float && holder_of(value))
        PUSH(&survey->copies, {to, holder_of(value)});
}

static void note_arguments(struct survey *survey, const struct node *call)
{
    CXCursor function = definition_called(call);
    int count = clang.Cursor_isNull(function) ? 0 : clang.Cursor_getNumArguments(function);
    for (int i = 0; i < count; i++)
        note_copy(survey, key_of(clang.Cursor_getArgument(function, (unsigned)i)),
                  node_argument(call, (size_t)i));
}

static enum CXChildVisitResult visit(CXCursor cursor, CXCursor parent, CXClientData data)
{
    struct survey *survey = data;
    (void)parent;
    if (cursor.kind != CXCursor_FunctionDecl || !clang.isCursorDefinition(cursor))
        return CXChildVisit_Continue;
    tree_build(&survey->nodes, cursor);
    EACH (node, &survey->nodes) {
        const struct node *last = node->child_count ? node_last_child(node) : NULL;
        if (node_is(node, CXCursor_ReturnStmt))
            note_copy(survey, key_of(cursor), last);
        else if (node_is(node, CXCursor_VarDecl))
            note_copy(survey, key_of(node->cursor), last);
        else if (node_is_assignment(node))
            note_copy(survey, key_of(node_variable(node->children)), last);
        else if (node_is(node, CXCursor_CallExpr))
            note_arguments(survey, node);
    }
    return CXChildVisit_Continue;
}

struct names widths_survey(CXTranslationUnit parsed)
{
    struct survey survey = {0};
    clang.visitChildren(clang.getTranslationUnitCursor(parsed), visit, &survey);
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        EACH (copy, &survey.copies) {
            size_t sizes = names_enter_text(&survey.widths, copy->from)->value;
            struct name *to = names_enter_text(&survey.widths, copy->to);
            has_grown |= (sizes & ~to->value) != 0;
            to->value |= sizes;
        }
    }
    return survey.widths;
}

size_t widths_of(struct names *widths, const struct node *value)
{
    const char *key = holder_of(value);
    return key ? names_enter_text(widths, key)->value : 0;
}
