#include "arrays/declarations.h"

#include <memdebug/accesses.h>
#include <string.h>

struct attribute_search {
    const struct body *body;
    bool plain;
};

static enum CXChildVisitResult judge_attribute(CXCursor cursor, CXCursor parent, CXClientData data)
{
    struct attribute_search *search = data;
    (void)parent;
    if (!clang.isAttribute(cursor.kind))
        return CXChildVisit_Break; /* they come first */
    struct span span = body_span(search->body, &(struct node){.cursor = cursor});
    search->plain &= body_mentions(search->body, span,
                                   "aligned __aligned__ _Alignas alignas *unused __unused__ used "
                                   "__used__ visibility __visibility__ nonstring __nonstring__");
    return CXChildVisit_Continue;
}

bool declaration_is_plain(const struct body *body, CXCursor variable)
{
    struct attribute_search search = {body, true};
    clang.visitChildren(variable, judge_attribute, &search);
    return search.plain;
}

static const struct token *next_among(const struct tokens *tokens, const struct token *token,
                                      const char *kinds)
{
    while (!strchr(kinds, token->kind))
        token =
            token_next(tokens, strchr("([{", token->kind) ? token_closer(tokens, token) : token);
    return token;
}

/* libclang leaves leading attributes and __extension__ out of some extents. */
static const struct token *start_of(const struct body *body, const struct node *variable)
{
    const struct token *token =
        body_span(body, variable->parent ? variable->parent : variable).first;
    while (!strchr(";{}", token_previous(body->tokens, token)->kind))
        token = token_previous(body->tokens, token);
    return token;
}

bool declaration_read(const struct body *body, const struct node *variable,
                      struct declarator *declarator)
{
    const struct tokens *tokens = body->tokens;
    const struct token *name =
        tokens_at(tokens, libclang_offset(clang.getCursorLocation(variable->cursor)));
    if (!name || token_next(tokens, name)->kind != '[' ||
        !declaration_is_plain(body, variable->cursor))
        return false;
    *declarator = (struct declarator){.name = name, .end = next_among(tokens, name, "=,;")};
    declarator->last = next_among(tokens, declarator->end, ",;");
    declarator->statement =
        (struct span){start_of(body, variable), next_among(tokens, declarator->last, ";")};
    for (const struct token *comma = next_among(tokens, declarator->statement.first, ",;");
         comma < name; comma = next_among(tokens, token_next(tokens, comma), ",;"))
        declarator->comma_before = comma;
    return declarator->statement.last->kind == ';';
}

bool declaration_is_zeros(const struct body *body, const struct node *variable,
                          const struct declarator *declarator)
{
    const struct tokens *tokens = body->tokens;
    bool is_text = clang.Type_getSizeOf(type_element(node_type(variable))) == 1;
    for (const struct token *token = declarator->end; token < declarator->last;
         token = token_next(tokens, token))
        if (!strchr("={},()*", token->kind) && !token_is(tokens, token, "0") &&
            !token_is(tokens, token, "void") && !(is_text && token_is(tokens, token, "\"\"")))
            return false;
    return true;
}

size_t declaration_add_site(struct unit *unit, CXCursor declaration, unsigned kind, size_t depth)
{
    struct node node = {.cursor = declaration};
    CXCursor owner = clang.getCursorSemanticParent(declaration);
    struct body scope = {.name = owner.kind == CXCursor_FunctionDecl
                                     ? node_name(&(struct node){.cursor = owner})
                                     : ""};
    CXType element = node_type(&node);
    long long length = 1;
    for (; depth && type_is_array(element); depth--, element = type_pointee(element))
        length *= element.kind == CXType_ConstantArray ? clang.getArraySize(element) : 0;
    long long size = clang.Type_getSizeOf(element);
    if (declaration.kind == CXCursor_FieldDecl)
        kind |= MEMDEBUG_SITE_MEMBER;
    return unit_add_site(
        unit, &scope, &node, kind,
        text_format("%lld %lld %s", length, size > 0 ? size : 0, node_name(&node)));
}
