#include "arrays/scopes.h"

static bool holds(struct span span, const struct token *token)
{
    return token >= span.first && token <= span.last;
}

static bool is_tail_call(const struct node *node)
{
    for (;; node = node->parent) {
        switch (node->parent->cursor.kind) {
        case CXCursor_ReturnStmt:
        case CXCursor_FunctionDecl:
            return true;
        case CXCursor_CompoundStmt:
            if (!node_is_last(node))
                return node_is(node + 1, CXCursor_ReturnStmt) && !node[1].child_count;
            break;
        case CXCursor_IfStmt:
        case CXCursor_ConditionalOperator:
            if (node == node->parent->children)
                return false;
            break;
        case CXCursor_LabelStmt:
        case CXCursor_CaseStmt:
        case CXCursor_DefaultStmt:
        case CXCursor_SwitchStmt:
            break;
        default:
            if (!node_is_conversion(node->parent))
                return false;
        }
    }
}

static struct span jump_of(const struct body *body, const struct node *node)
{
    const struct token *here = body_span(body, node).first;
    if (node_is(node, CXCursor_LabelRef)) {
        struct node label = {.cursor = clang.getCursorReferenced(node->cursor)};
        return (struct span){here, body_span(body, &label).first};
    }
    while (node->parent && !node_is(node, CXCursor_SwitchStmt))
        node = node->parent;
    return (struct span){body_span(body, node).first, here};
}

/* The runtime tells a live array by its function's frame, so the function must have its own. */
static bool may_stay_out_of_line(const struct body *body)
{
    const struct node *function = body->nodes.items;
    struct span head = {body_span(body, function).first, body->open};
    if (body_has_attribute(body, "always_inline __always_inline__"))
        return false;
    return head.first->kind != '[' && token_previous(body->tokens, head.first)->kind != ']' &&
           (clang.getCursorLinkage(function->cursor) == CXLinkage_Internal ||
            !body_mentions(body, head, "inline __inline __inline__"));
}

bool scopes_read(struct scopes *scopes, const struct unit *unit, const struct body *body)
{
    *scopes = (struct scopes){.body = body};
    EACH (node, &body->nodes) {
        if (node_is(node, CXCursor_AddrLabelExpr) || node_is(node, CXCursor_IndirectGotoStmt) ||
            (node_is(node, CXCursor_GCCAsmStmt) &&
             body_mentions(body, body_span(body, node), "goto")))
            return false;
        scopes->has_assembly |= node_is(node, CXCursor_GCCAsmStmt);
        if (node_is(node, CXCursor_LabelRef) || node_is(node, CXCursor_CaseStmt) ||
            node_is(node, CXCursor_DefaultStmt))
            PUSH(&scopes->jumps, jump_of(body, node));
        if (unit->optimises && node_is(node, CXCursor_CallExpr) && is_tail_call(node))
            PUSH(&scopes->tail_calls, node);
    }
    const char *obstacles = command_find(unit->command, "-fopenmp* -fopenacc")
                                ? "musttail __musttail__ __label__ omp acc"
                                : "musttail __musttail__ __label__";
    return may_stay_out_of_line(body) &&
           !body_mentions(body, (struct span){body->open, body->close}, obstacles);
}

/* A program may count on a tail call to go round for ever in the same stack. */
static bool may_lead_back(const struct body *body, const struct node *call, bool in_scope)
{
    CXCursor callee = node_callee(call);
    if (clang.Cursor_isNull(callee) || text_equal(node_callee_name(call), body->name))
        return true;
    struct node definition = {.cursor = clang.getCursorDefinition(callee)};
    if (clang.Cursor_isNull(definition.cursor))
        return false;
    struct span text = body_span(body, &definition);
    return body_mentions(body, text, body->name) || (!in_scope && text.first > body->close);
}

bool scopes_allow(const struct scopes *scopes, struct span scope, const char *name)
{
    const struct body *body = scopes->body;
    EACH (jump, &scopes->jumps)
        if (holds(scope, jump->last) && !holds(scope, jump->first))
            return false;
    EACH (call, &scopes->tail_calls) {
        struct span text = body_span(body, *call);
        if (!body_mentions(body, text, name) && !text_equal(body->name, "main") &&
            may_lead_back(body, *call, holds(scope, text.first)))
            return false;
    }
    return true;
}
