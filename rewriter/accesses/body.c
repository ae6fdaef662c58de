#include "accesses/body.h"

#include <stdlib.h>
#include <string.h>

enum {
    IS_UNEVALUATED = 1 << 7,
    MOST_COPIED_TOKENS = 96
};

/* Their operands are types, constants, or expressions that are only looked at. */
static const char unevaluating_names[] =
    "typeof* __typeof* __attribute* _Alignas alignas _Static_assert static_assert "
    "__builtin_constant_p __builtin_object_size __builtin_dynamic_object_size "
    "__builtin_types_compatible_p __builtin_classify_type __builtin_offsetof __builtin_assume "
    "__builtin_has_attribute";

static const char pure_builtins[] = "__builtin_expect* __builtin_bswap* __builtin_clz* "
                                    "__builtin_ctz* __builtin_popcount* __builtin_fabs*";

static int compare_place(const void *key, const void *element)
{
    const struct token *token = element;
    unsigned offset = *(const unsigned *)key;
    return offset < token->offset ? -1 : offset >= token->offset + token->size;
}

static const struct token *token_over(const struct body *body, unsigned offset)
{
    return bsearch(&offset, body->tokens->list.items, body->tokens->list.count - 1,
                   sizeof(struct token), compare_place);
}

struct span body_span(const struct body *body, const struct node *node)
{
    CXSourceRange extent = clang.getCursorExtent(node->cursor);
    struct span span = {token_over(body, libclang_offset(clang.getRangeStart(extent))),
                        token_over(body, libclang_offset(clang.getRangeEnd(extent)) - 1)};
    /* What the parser made up has no text. */
    return span.first && span.last >= span.first ? span : (struct span){body->open, body->open};
}

const char *body_copy(const struct body *body, const struct node *node)
{
    struct span span = body_span(body, node);
    size_t count = 0;
    for (const struct token *token = span.first; token <= span.last; token++)
        if (!token->in_directive && (token->kind == '{' || ++count > MOST_COPIED_TOKENS))
            return NULL;
    return tokens_join(body->tokens, span.first, span.last + 1);
}

bool body_may_declare(const struct body *body, struct span span)
{
    for (const struct token *token = span.first; token < span.last; token++) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        const struct token *before = token_previous(body->tokens, token);
        char after = token_next(body->tokens, token)->kind;
        if ((after == ':' && strchr(";{}:)", before->kind)) ||
            (after == '{' &&
             body_mentions(body, (struct span){before, token}, "struct union enum")))
            return true;
    }
    return false;
}

bool body_mentions(const struct body *body, struct span span, const char *words)
{
    char name[64];
    for (const struct token *token = span.first; token <= span.last; token++) {
        if (token->kind != TOKEN_NAME || token->size >= sizeof name)
            continue;
        memcpy(name, body->tokens->text + token->offset, token->size);
        name[token->size] = '\0';
        if (text_among(name, words))
            return true;
    }
    return false;
}

bool body_has_attribute(const struct body *body, const char *words)
{
    const struct node *function = body->nodes.items;
    for (const struct node *child = function->children; child <= node_last_child(function); child++)
        if (clang.isAttribute(child->cursor.kind) &&
            body_mentions(body, body_span(body, child), words))
            return true;
    return false;
}

static bool is_doubled(const struct token *second)
{
    return second[-1].kind == second->kind && second[-1].offset + 1 == second->offset;
}

static const char *unary_operator(const struct body *body, const struct node *node)
{
    struct span span = body_span(body, node);
    const struct token *token = span.first;
    if (token == body_span(body, node->children).first)
        token = span.last - 1;
    if ((token->kind == '+' || token->kind == '-') && is_doubled(token + 1))
        return token->kind == '+' ? "++" : "--";
    return token->kind == '*' ? "*" : token_text(body->tokens, token);
}

/* Old versions of libclang do not name operators. The left operand may be very deep, so this looks
 * back from the right one. */
static const char *binary_operator(const struct body *body, const struct node *node)
{
    const struct token *last =
        token_previous(body->tokens, body_span(body, &node->children[1]).first);
    bool joined = last[-1].offset + last[-1].size == last->offset;
    if (last->kind == '=')
        return joined && strchr("=!<>", last[-1].kind) ? "" : "=";
    if ((last->kind == '&' || last->kind == '|') && is_doubled(last))
        return last->kind == '&' ? "&&" : "||";
    return last->kind == ',' ? "," : "";
}

const char *body_operator(const struct body *body, const struct node *node)
{
    if (node_is(node, CXCursor_UnaryOperator) && node->child_count == 1)
        return unary_operator(body, node);
    if (node_is(node, CXCursor_BinaryOperator) && node->child_count == 2)
        return binary_operator(body, node);
    return "";
}

bool body_is_operator(const struct body *body, const struct node *node, const char *text)
{
    return text_equal(body_operator(body, node), text);
}

static bool is_transparent(const struct body *body, const struct node *node)
{
    return (node_is(node, CXCursor_ParenExpr) && node->child_count == 1) ||
           (node_is(node, CXCursor_UnaryOperator) && body_is_operator(body, node, "__extension__"));
}

const struct node *body_inner(const struct body *body, const struct node *node)
{
    while (is_transparent(body, node))
        node = node->children;
    return node;
}

const struct node *body_outer(const struct body *body, const struct node *node)
{
    while (is_transparent(body, node->parent))
        node = node->parent;
    return node;
}

static bool is_implicit(const struct node *node)
{
    return node_is(node, CXCursor_UnexposedExpr) && node_is_conversion(node);
}

const struct node *body_bare(const struct body *body, const struct node *node)
{
    while (is_implicit(node) || is_transparent(body, node))
        node = node->children;
    return node;
}

bool body_discards(const struct body *body, const struct node *node)
{
    for (;; node = node->parent) {
        const struct node *parent = node->parent;
        if (is_implicit(parent) || is_transparent(body, parent))
            continue;
        switch (parent->cursor.kind) {
        case CXCursor_CStyleCastExpr:
            return node_type(parent).kind == CXType_Void;
        case CXCursor_CompoundStmt:
            if (!node_is_last(node) || !node_is(parent->parent, CXCursor_StmtExpr))
                return true;
            node = parent;
            break;
        case CXCursor_BinaryOperator:
            if (!body_is_operator(body, parent, ","))
                return false;
            if (!node_is_last(node))
                return true;
            break;
        case CXCursor_LabelStmt:
            break;
        case CXCursor_DoStmt:
            return node == parent->children;
        case CXCursor_IfStmt:
            return node != parent->children;
        case CXCursor_ForStmt:
        case CXCursor_WhileStmt:
        case CXCursor_CaseStmt:
        case CXCursor_DefaultStmt:
            return node_is_last(node);
        default:
            return false;
        }
    }
}

static unsigned char *traits_of(const struct body *body, const struct node *node)
{
    return &body->traits.items[node - body->nodes.items];
}

bool body_has(const struct body *body, const struct node *node, unsigned traits)
{
    return *traits_of(body, node) & traits;
}

bool body_evaluates(const struct body *body, const struct node *node)
{
    if (body_has(body, node, IS_UNEVALUATED))
        return false;
    const struct token *first = body_span(body, node).first;
    return first > body->open && first < body->close &&
           !body->unevaluated_tokens.items[first - body->open];
}

/* libclang gives a ?: b four children, of which the middle two repeat the first. */
static bool is_repeated_operand(const struct node *node)
{
    const struct node *parent = node->parent;
    if (!node_is(parent, CXCursor_UnexposedExpr) || parent->child_count != 4 ||
        node == parent->children || node_is_last(node))
        return false;
    return clang.getCursorLocation(node->cursor).int_data ==
           clang.getCursorLocation(parent->children->cursor).int_data;
}

static bool is_left_unevaluated(const struct node *node)
{
    const struct node *parent = node->parent;
    switch (parent->cursor.kind) {
    case CXCursor_FunctionDecl:
        return !node_is(node, CXCursor_CompoundStmt);
    case CXCursor_UnaryExpr:
    case CXCursor_StaticAssert:
    case CXCursor_EnumConstantDecl:
    case CXCursor_FieldDecl:
    case CXCursor_ParmDecl:
    case CXCursor_GCCAsmStmt:
    case CXCursor_BlockExpr:
        return true;
    case CXCursor_CaseStmt:
        return !node_is_last(node);
    case CXCursor_GenericSelectionExpr:
        return node == parent->children;
    case CXCursor_VarDecl:
        return clang.Cursor_hasVarDeclGlobalStorage(parent->cursor) == 1;
    default:
        return is_repeated_operand(node);
    }
}

static unsigned traits_of_operator(const struct body *body, const struct node *node)
{
    const char *text = body_operator(body, node);
    if (text_among(text, "= ++ --"))
        return HAS_EFFECTS;
    if (text_among(text, "&& || ,"))
        return HAS_CONDITIONS;
    return text_equal(text, "*") && type_is_volatile(node_type(node)) ? HAS_EFFECTS : 0;
}

/* A structure that is only a value lives to the end of the full expression, for its arrays' sake.
 */
static bool is_array_in_value(const struct body *body, const struct node *member)
{
    if (!type_is_array(node_type(member)))
        return false;
    while (node_is(member, CXCursor_MemberRefExpr) && member->child_count) {
        if (type_is_address(node_type(member->children)))
            return false;
        member = body_inner(body, member->children);
    }
    return !node_is(member, CXCursor_DeclRefExpr) &&
           !node_is(member, CXCursor_ArraySubscriptExpr) && !body_is_operator(body, member, "*");
}

static unsigned own_traits(const struct body *body, const struct node *node)
{
    switch (node->cursor.kind) {
    case CXCursor_CallExpr:
        return text_among(node_callee_name(node), pure_builtins) ? 0 : HAS_EFFECTS | HAS_CALLS;
    case CXCursor_CompoundAssignOperator:
    case CXCursor_StmtExpr:
        return HAS_EFFECTS;
    case CXCursor_UnexposedExpr: /* va_arg, an atomic operation, or ?: without a middle */
        return is_implicit(node) ? 0 : HAS_EFFECTS | HAS_CONDITIONS;
    case CXCursor_ConditionalOperator:
    case CXCursor_GenericSelectionExpr:
        return HAS_CONDITIONS;
    case CXCursor_CompoundLiteralExpr:
        return HAS_EFFECTS | HAS_TEMPORARIES;
    case CXCursor_UnaryOperator:
    case CXCursor_BinaryOperator:
        return traits_of_operator(body, node);
    case CXCursor_MemberRefExpr:
        if (is_array_in_value(body, node))
            return HAS_EFFECTS | HAS_TEMPORARIES;
        return type_is_volatile(node_type(node)) ? HAS_EFFECTS : 0;
    case CXCursor_DeclRefExpr:
    case CXCursor_ArraySubscriptExpr:
        return type_is_volatile(node_type(node)) ? HAS_EFFECTS : 0;
    default:
        return 0;
    }
}

static void find_traits(struct body *body)
{
    body->traits.count = 0;
    EACH (node, &body->nodes) {
        bool unevaluated = node->parent && (body_has(body, node->parent, IS_UNEVALUATED) ||
                                            is_left_unevaluated(node));
        PUSH(&body->traits, unevaluated ? IS_UNEVALUATED : 0);
    }
    for (size_t i = body->nodes.count - 1; i > 0; i--) {
        const struct node *node = &body->nodes.items[i];
        unsigned own = own_traits(body, node);
        *traits_of(body, node) |= own | (own & HAS_EFFECTS ? HAS_OWN_EFFECT : 0);
        /* The size of a variable-length array is evaluated, effects and all. */
        unsigned ended = node_is(node->parent, CXCursor_StmtExpr) ? HAS_TEMPORARIES : 0;
        *traits_of(body, node->parent) |=
            *traits_of(body, node) & ~(IS_UNEVALUATED | HAS_OWN_EFFECT | ended);
    }
}

static void find_unevaluated_tokens(struct body *body)
{
    const struct token *until = body->open;
    body->unevaluated_tokens.count = 0;
    for (const struct token *token = body->open; token <= body->close; token++) {
        PUSH(&body->unevaluated_tokens, token < until);
        const struct token *next = token_next(body->tokens, token);
        if (token >= until && !token->in_directive && next->kind == '(' &&
            body_mentions(body, (struct span){token, token}, unevaluating_names))
            until = token_closer(body->tokens, next);
    }
}

bool body_read(struct body *body, CXCursor function)
{
    tree_build(&body->nodes, function);
    const struct node *root = body->nodes.items;
    if (!root->child_count || !node_is(node_last_child(root), CXCursor_CompoundStmt))
        return false;
    body->open = body->tokens->list.items;
    struct span span = body_span(body, node_last_child(root));
    body->open = span.first;
    body->close = span.last;
    body->name = node_name(root);
    find_traits(body);
    find_unevaluated_tokens(body);
    return span.first < span.last;
}
