/* This follows the text, not the flow of control. A variable whose address is never taken is
 * settled once it has been checked or computed, until the branch ends or something is copied to it.
 */
#include "values/locals.h"

#include <memdebug/values.h>
#include <stdlib.h>

struct variable {
    unsigned declared_at;
    bool escapes, starts_unset, is_copied_to;
    VECTOR(const struct token *) copies;
    const struct token *settled_from, *settled_until;
};

struct event {
    const struct token *at;
    enum action {
        USED,
        COMPUTED,
        COPIED,
        LABELLED
    } action;
    const struct node *node;
    struct variable *variable;
    size_t use;
};

struct review {
    const struct body *body;
    use_list *found;
    VECTOR(struct variable) variables; /* in the order of the text */
    VECTOR(struct event) events;
};

static bool is_automatic(const struct node *node)
{
    return (node_is(node, CXCursor_ParmDecl) && !node->parent->parent) ||
           (node_is(node, CXCursor_VarDecl) &&
            clang.Cursor_hasVarDeclGlobalStorage(node->cursor) == 0);
}

static unsigned offset_of(CXCursor cursor)
{
    return libclang_offset(clang.getCursorLocation(cursor));
}

const struct token *locals_end_if_unset(const struct body *body, const struct node *node)
{
    if (!node_is(node, CXCursor_VarDecl) || !is_automatic(node) || !body_evaluates(body, node))
        return NULL;
    const struct token *token = tokens_at(body->tokens, offset_of(node->cursor));
    for (; token && token->kind != TOKEN_END; token = token_next(body->tokens, token)) {
        /* A variable that is tied to a register may be there to read it. */
        if (token->kind == '=' || body_mentions(body, (struct span){token, token}, "asm __asm*"))
            return NULL;
        if (token->kind == ',' || token->kind == ';')
            return token;
        if (token->kind == '(' || token->kind == '[')
            token = token_closer(body->tokens, token);
    }
    return NULL;
}

static int compare_variables(const void *left, const void *right)
{
    unsigned one = ((const struct variable *)left)->declared_at;
    unsigned other = ((const struct variable *)right)->declared_at;
    return (one > other) - (one < other);
}

static struct variable *variable_of(const struct review *review, const struct node *node)
{
    bool names_one = node_is(node, CXCursor_DeclRefExpr) || node_is(node, CXCursor_VarDecl);
    if (!names_one || !review->variables.count)
        return NULL;
    struct variable key = {.declared_at = offset_of(clang.getCursorReferenced(node->cursor))};
    return bsearch(&key, review->variables.items, review->variables.count, sizeof key,
                   compare_variables);
}

static void add_event(struct review *review, enum action action, const struct node *node,
                      struct variable *variable)
{
    const struct token *at = body_span(review->body, node).last;
    PUSH(&review->events, {.at = at, .action = action, .node = node, .variable = variable});
    if (action == COPIED)
        PUSH(&variable->copies, at);
}

static void note_store(struct review *review, struct variable *variable, const struct node *store)
{
    const struct node *value = node_last_child(store);
    bool is_copy = !uses_is_computed(review->body, value);
    add_event(review, is_copy ? COPIED : COMPUTED, store, variable);
    variable->is_copied_to |= is_copy;
}

static bool is_update(const struct body *body, const struct node *user, const struct node *whole)
{
    return whole == user->children && (node_is(user, CXCursor_CompoundAssignOperator) ||
                                       text_among(body_operator(body, user), "++ --"));
}

static void note_mention(struct review *review, struct variable *variable, const struct node *node)
{
    const struct body *body = review->body;
    const struct node *whole = body_outer(body, node);
    const struct node *user = whole->parent;
    if (node_is(node, CXCursor_VarDecl)) {
        if (variable->starts_unset)
            add_event(review, COPIED, node, variable);
        else if (node->child_count)
            note_store(review, variable, node);
    } else if (whole == user->children && body_is_operator(body, user, "=")) {
        note_store(review, variable, user);
    } else if (!node_is_conversion(user) && !node_is(user, CXCursor_UnaryExpr) &&
               !is_update(body, user, whole)) {
        variable->escapes = true;
    }
}

/* The result of `sum += x` no longer looks unset, so this is the last chance. */
static void note_update(struct review *review, const struct variable *variable,
                        const struct node *node)
{
    const struct body *body = review->body;
    const struct node *whole = body_outer(body, node);
    const struct node *user = whole->parent;
    if (!variable->starts_unset || variable->escapes || variable->is_copied_to ||
        !is_update(body, user, whole) || !body_evaluates(body, node))
        return;
    /* A variable may be set a few bits at a time. */
    const struct token *sign = token_next(body->tokens, body_span(body, whole).last);
    bool is_arithmetic = node_is(user, CXCursor_UnaryOperator) || sign->kind == '+' ||
                         sign->kind == '-' || sign->kind == '*' || sign->kind == '/';
    bool is_step_of_loop = node_is(user->parent, CXCursor_ForStmt) && /* OpenMP wants it as it is */
                           token_next(body->tokens, body_span(body, user).last)->kind == ')';
    CXType type = node_type(node);
    if (is_arithmetic && uses_scalar_size(type) && uses_can_read_twice(node) && !is_step_of_loop)
        PUSH(review->found,
             {.operand = node, .kind = MEMDEBUG_USE_UPDATE, .size = uses_scalar_size(type)});
}

static bool is_loop(const struct node *node)
{
    return node_is(node, CXCursor_ForStmt) || node_is(node, CXCursor_WhileStmt) ||
           node_is(node, CXCursor_DoStmt);
}

static bool is_branch(const struct body *body, const struct node *node)
{
    const struct node *parent = node->parent;
    if (node == parent->children)
        return false;
    if (node_is(parent, CXCursor_ForStmt))
        return token_next(body->tokens, body_span(body, node).last)->kind != ';' ||
               node == node_last_child(parent);
    return node_is(parent, CXCursor_IfStmt) || node_is(parent, CXCursor_WhileStmt) ||
           node_is(parent, CXCursor_SwitchStmt) || node_is(parent, CXCursor_ConditionalOperator) ||
           (node_is(parent, CXCursor_BinaryOperator) &&
            text_among(body_operator(body, parent), "&& ||"));
}

static void settle(const struct body *body, const struct event *event)
{
    const struct node *node = event->node;
    while (node->parent && !is_branch(body, node))
        node = node->parent;
    event->variable->settled_from = event->at;
    event->variable->settled_until = body_span(body, node).last;
}

static bool is_copied_to_within(const struct variable *variable, struct span span)
{
    EACH (copy, &variable->copies)
        if (*copy >= span.first && *copy <= span.last)
            return true;
    return false;
}

static bool is_settled(const struct body *body, const struct event *event)
{
    const struct variable *variable = event->variable;
    if (!variable->settled_from || event->at > variable->settled_until)
        return false;
    for (const struct node *node = event->node; node; node = node->parent) {
        struct span loop = is_loop(node) ? body_span(body, node) : (struct span){0};
        if (loop.first && loop.first > variable->settled_from &&
            is_copied_to_within(variable, loop))
            return false;
    }
    return true;
}

/* A case is reached from its switch, and any other label from anywhere. */
static void pass_label(struct review *review, const struct node *label)
{
    const struct node *from = label;
    while (from->parent &&
           (node_is(label, CXCursor_LabelStmt) || !node_is(from, CXCursor_SwitchStmt)))
        from = from->parent;
    struct span span = body_span(review->body, node_last_child(from));
    EACH (variable, &review->variables)
        if (variable->settled_from > span.first)
            variable->settled_from = NULL;
}

static void replay(struct review *review, const struct event *event)
{
    struct variable *variable = event->variable;
    if (event->action == LABELLED) {
        pass_label(review, event->node);
    } else if (event->action == COPIED) {
        variable->settled_from = NULL;
    } else if (is_settled(review->body, event)) {
        if (event->action == USED)
            review->found->items[event->use].is_needless = true;
    } else {
        settle(review->body, event);
    }
}

static int compare_events(const void *left, const void *right)
{
    const struct event *one = left;
    const struct event *other = right;
    if (one->at != other->at)
        return one->at < other->at ? -1 : 1;
    if (one->action != other->action)
        return (int)one->action - (int)other->action;
    return (one->use > other->use) - (one->use < other->use);
}

static void note_use(struct review *review, struct use *use)
{
    const struct body *body = review->body;
    const struct node *node = use->operand;
    if (uses_is_postfix(body, node))
        node = body_inner(body, node->children);
    struct variable *variable = use->length ? NULL : variable_of(review, node);
    if (!variable || variable->escapes)
        return;
    use->is_needless = !variable->copies.count && variable->declared_at > body->open->offset;
    add_event(review, USED, node, variable);
    review->events.items[review->events.count - 1].use = (size_t)(use - review->found->items);
}

void locals_review(const struct body *body, use_list *found)
{
    struct review review = {.body = body, .found = found};
    EACH (node, &body->nodes)
        if (is_automatic(node))
            PUSH(&review.variables, {.declared_at = offset_of(node->cursor),
                                     .starts_unset = locals_end_if_unset(body, node) != NULL});
    if (!review.variables.count)
        return;
    qsort(review.variables.items, review.variables.count, sizeof(struct variable),
          compare_variables);
    EACH (node, &body->nodes) {
        struct variable *variable = variable_of(&review, node);
        if (variable)
            note_mention(&review, variable, node);
        else if (node_is(node, CXCursor_LabelStmt) || node_is(node, CXCursor_CaseStmt) ||
                 node_is(node, CXCursor_DefaultStmt))
            PUSH(&review.events, {body_span(body, node).first, LABELLED, node, NULL, 0});
    }
    EACH (node, &body->nodes) {
        const struct variable *variable = variable_of(&review, node);
        if (variable && node_is(node, CXCursor_DeclRefExpr))
            note_update(&review, variable, node);
    }
    EACH (use, found)
        note_use(&review, use);
    if (review.events.count)
        qsort(review.events.items, review.events.count, sizeof(struct event), compare_events);
    EACH (event, &review.events)
        replay(&review, event);
}
