#include "accesses/repeats.h"

#include <string.h>

enum {
    MOST_KNOWN = 24,
    MOST_VARIABLES = 3,
    DEEPEST = 150
};

/* An object that has been checked. Variables go by the place of their declaration. */
struct object {
    const char *path;
    unsigned variables[MOST_VARIABLES];
    unsigned variable_count;
    bool rests_on_memory; /* its address is worked out from something that a pointer may reach */
    bool is_proved;
};

struct known {
    const struct object *objects[MOST_KNOWN];
    unsigned count;
    bool unreachable;
};

struct walk {
    const struct body *body;
    proves_whole *proves;
    bool *repeats;
    VECTOR(unsigned) exposed;     /* variables whose address is taken */
    const struct known *at_cases; /* of the switch being walked */
    unsigned depth;
};

static unsigned identity(CXCursor variable)
{
    return libclang_offset(clang.getCursorLocation(variable));
}

/* Whether nothing but its name can change the variable. */
static bool is_private(const struct walk *walk, CXCursor variable)
{
    EACH (exposed, &walk->exposed)
        if (*exposed == identity(variable))
            return false;
    return variable.kind == CXCursor_ParmDecl ||
           (variable.kind == CXCursor_VarDecl && !clang.Cursor_hasVarDeclGlobalStorage(variable));
}

/* NOLINTBEGIN(misc-no-recursion): paths are short, and walks stop at a depth */

/* Returns false if the expression is not of a simple form. */
static bool describe(const struct walk *walk, const struct node *node, struct object *object,
                     struct buffer *path)
{
    const struct node *bare = body_bare(walk->body, node);
    if (node_is(bare, CXCursor_DeclRefExpr)) {
        CXCursor variable = clang.getCursorReferenced(bare->cursor);
        if (object->variable_count == MOST_VARIABLES)
            return false;
        object->variables[object->variable_count++] = identity(variable);
        object->rests_on_memory |= !is_private(walk, variable);
        buffer_printf(path, "v%u", identity(variable));
        return true;
    }
    long long number = 0;
    if (node_is(bare, CXCursor_IntegerLiteral) && node_constant(bare, &number)) {
        buffer_printf(path, "%lld", number);
        return true;
    }
    if (node_is(bare, CXCursor_CStyleCastExpr) && type_is_pointer(node_type(bare))) {
        bool is_simple = describe(walk, node_last_child(bare), object, path);
        buffer_printf(path, "(%s)", libclang_text(clang.getTypeSpelling(node_type(bare))));
        return is_simple;
    }
    const struct node *base = access_base_of(walk->body, bare);
    /* A part that is converted is read, unless it is an array. */
    object->rests_on_memory |=
        bare != body_inner(walk->body, node) && !type_is_array(node_type(bare));
    if (!base || !describe(walk, base, object, path))
        return false;
    if (node_is(bare, CXCursor_ArraySubscriptExpr)) {
        buffer_puts(path, "[");
        bool is_simple = describe(walk, &bare->children[base == bare->children], object, path);
        buffer_puts(path, "]");
        return is_simple;
    }
    bool is_member = node_is(bare, CXCursor_MemberRefExpr);
    buffer_printf(path, "%s%s%s", type_is_address(node_type(base)) ? "*" : "", is_member ? "." : "",
                  is_member ? node_name(bare) : "");
    return is_member || type_is_address(node_type(base));
}

static bool covers(const struct object *whole, const struct object *part, bool writes)
{
    if (!text_starts(part->path, whole->path))
        return false;
    const char *rest = part->path + strlen(whole->path);
    if (*rest == '\0')
        return whole->is_proved || (!writes && !part->is_proved);
    return whole->is_proved && *rest == '.' && !strpbrk(rest, "[*");
}

static void add(struct known *known, const struct object *object)
{
    for (unsigned i = 0; i < known->count; i++)
        if (known->objects[i] == object)
            return;
    if (known->count < MOST_KNOWN)
        known->objects[known->count++] = object;
}

static void meet_access(struct walk *walk, const struct node *node, struct known *known)
{
    struct access access;
    struct buffer path = {0};
    if (!access_read(walk->body, node, &access) || access.holder != node ||
        body_has(walk->body, node, HAS_EFFECTS) || !body_copy(walk->body, node))
        return;
    struct object *object = memory_new(sizeof *object);
    if (!describe(walk, node, object, &path))
        return;
    object->path = path.data;
    object->is_proved = walk->proves(&access);
    bool *repeats = &walk->repeats[node - walk->body->nodes.items];
    for (unsigned i = 0; i < known->count; i++)
        *repeats |= covers(known->objects[i], object, access.writes);
    if (!*repeats)
        add(known, object);
}

/* `variable` is 0 for anything that a pointer may reach. */
static void forget(struct known *known, unsigned variable)
{
    unsigned kept = 0;
    for (unsigned i = 0; i < known->count; i++) {
        const struct object *object = known->objects[i];
        bool changes = variable == 0 && object->rests_on_memory;
        for (unsigned j = 0; j < object->variable_count; j++)
            changes |= object->variables[j] == variable;
        if (!changes)
            known->objects[kept++] = object;
    }
    known->count = kept;
}

/* A call may free; and after a volatile or atomic access, so may another thread have done. */
static bool ends_all_knowledge(const struct walk *walk, const struct node *node)
{
    if (node_is(node, CXCursor_CallExpr) || node_is(node, CXCursor_UnexposedExpr))
        return body_has(walk->body, node, HAS_OWN_EFFECT);
    return node_is(node, CXCursor_GCCAsmStmt) || node_is(node, CXCursor_LabelStmt) ||
           (clang.isExpression(node->cursor.kind) && type_is_volatile(node_type(node)));
}

static void apply_own_effect(const struct walk *walk, const struct node *node, struct known *known)
{
    if (known->count == 0)
        return;
    if (ends_all_knowledge(walk, node)) {
        known->count = 0;
    } else if (node_is(node, CXCursor_VarDecl)) {
        forget(known, identity(node->cursor));
    } else if (body_has(walk->body, node, HAS_OWN_EFFECT) && node->child_count) {
        const struct node *target = body_inner(walk->body, node->children);
        CXCursor variable = clang.getCursorReferenced(target->cursor);
        if (node_is(target, CXCursor_DeclRefExpr) && is_private(walk, variable))
            forget(known, identity(variable));
        else if (access_pointer_of(walk->body, target))
            forget(known, 0);
        else if (!node_is(node, CXCursor_StmtExpr))
            known->count = 0;
    }
}

/* Macros copy their pointer into a variable of their own, and what is known of it holds for both.
 */
static void meet_declaration(struct walk *walk, const struct node *variable, struct known *known)
{
    const struct node *value = node_last_child(variable);
    struct object source = {0};
    struct buffer path = {0};
    if (!clang.isExpression(value->cursor.kind) || !body_evaluates(walk->body, value) ||
        token_previous(walk->body->tokens, body_span(walk->body, value).first)->kind != '=' ||
        !type_is_pointer(node_type(variable)) || !is_private(walk, variable->cursor))
        return;
    const struct node *bare = body_bare(walk->body, value);
    if (!type_is_pointer(node_type(bare)) ||
        !clang.equalTypes(type_pointee(node_type(bare)), type_pointee(node_type(variable))))
        return;
    struct object copy = {.variables = {identity(variable->cursor)}, .variable_count = 1};
    if (node_is(bare, CXCursor_UnaryOperator) && access_is_plainly_safe(walk->body, bare)) {
        copy.path = text_format("v%u*", copy.variables[0]);
        copy.is_proved = true;
        add(known, memcpy(memory_new(sizeof copy), &copy, sizeof copy));
    }
    if (!node_is(bare, CXCursor_DeclRefExpr) || !describe(walk, bare, &source, &path))
        return;
    buffer_puts(&path, "*");
    for (unsigned i = 0, count = known->count; i < count; i++) {
        const struct object *object = known->objects[i];
        if (!text_starts(object->path, path.data) || strpbrk(object->path + path.size, "[*"))
            continue;
        copy.path = text_format("v%u*%s", copy.variables[0], object->path + path.size);
        copy.is_proved = object->is_proved;
        add(known, memcpy(memory_new(sizeof copy), &copy, sizeof copy));
    }
}

/* For what runs in an order that is not known, or many times. A node's descendants lie in runs. */
static void apply_effects_inside(const struct walk *walk, const struct node *node,
                                 struct known *known)
{
    const struct node *first = node->children;
    for (const struct node *end = first + node->child_count; first < end && known->count;) {
        for (const struct node *each = first; each < end && known->count; each++) {
            /* A switch may jump into a loop, past all that came before it. */
            bool is_case = node_is(each, CXCursor_CaseStmt) || node_is(each, CXCursor_DefaultStmt);
            if (is_case && !node_is(node, CXCursor_SwitchStmt))
                known->count = 0;
            apply_own_effect(walk, each, known);
        }
        first = first->children;
        end = end[-1].children + end[-1].child_count;
    }
}

static void keep_common(struct known *known, const struct known *other)
{
    if (known->unreachable)
        *known = *other;
    unsigned kept = 0;
    for (unsigned i = 0; i < known->count && !other->unreachable; i++)
        for (unsigned j = 0; j < other->count; j++)
            if (known->objects[i] == other->objects[j]) {
                known->objects[kept++] = known->objects[i];
                break;
            }
    known->count = other->unreachable ? known->count : kept;
}

static void visit(struct walk *walk, const struct node *node, struct known *known);

static void visit_in_order(struct walk *walk, const struct node *node, struct known *known)
{
    for (unsigned i = 0; i < node->child_count; i++)
        visit(walk, &node->children[i], known);
}

/* The first child decides which of the others runs, if any. */
static void visit_choice(struct walk *walk, const struct node *node, struct known *known)
{
    visit(walk, node->children, known);
    struct known other = *known;
    visit(walk, &node->children[1], known);
    if (node->child_count == 3)
        visit(walk, &node->children[2], &other);
    keep_common(known, &other);
}

/* Each child starts from what none of them can change. */
static void visit_apart(struct walk *walk, const struct node *node, struct known *known)
{
    /* All of them run, once, and none has an effect. */
    bool is_quiet = (clang.isExpression(node->cursor.kind) || node_is(node, CXCursor_VarDecl)) &&
                    !node_is(node, CXCursor_GenericSelectionExpr) &&
                    !node_is(node, CXCursor_InitListExpr);
    for (unsigned i = 0; i < node->child_count; i++)
        is_quiet &= !body_has(walk->body, &node->children[i], HAS_EFFECTS);
    if (!is_quiet)
        apply_effects_inside(walk, node, known);
    const struct known start = *known;
    const struct known *outer_cases = walk->at_cases;
    walk->at_cases = node_is(node, CXCursor_SwitchStmt) ? &start : outer_cases;
    for (unsigned i = 0; i < node->child_count; i++) {
        struct known inside = start;
        visit(walk, &node->children[i], &inside);
        for (unsigned j = 0; is_quiet && j < inside.count; j++)
            add(known, inside.objects[j]);
    }
    walk->at_cases = outer_cases;
    if (known->unreachable) /* but by a label inside it */
        *known = (struct known){0};
}

static bool runs_once(const struct body *body, const struct node *loop)
{
    long long condition = 1;
    return loop->child_count == 2 && node_is(&loop->children[1], CXCursor_IntegerLiteral) &&
           node_constant(&loop->children[1], &condition) && condition == 0 &&
           !body_mentions(body, body_span(body, loop), "break continue");
}

static bool never_returns(const struct node *call)
{
    CXCursor callee = node_callee(call);
    const char *type = clang.Cursor_isNull(callee)
                           ? ""
                           : libclang_text(clang.getTypeSpelling(clang.getCursorType(callee)));
    return text_ends(type, ") __attribute__((noreturn))") && text_starts(type, "void (") &&
           !text_starts(type, "void (*");
}

static void visit_children(struct walk *walk, const struct node *node, struct known *known)
{
    enum CXCursorKind kind = node->cursor.kind;
    const char *operation = kind == CXCursor_BinaryOperator ? body_operator(walk->body, node) : "";
    bool chooses = kind == CXCursor_IfStmt || kind == CXCursor_ConditionalOperator ||
                   text_among(operation, "&& ||");
    if (kind == CXCursor_CaseStmt || kind == CXCursor_DefaultStmt || kind == CXCursor_LabelStmt) {
        bool is_case = kind != CXCursor_LabelStmt && walk->at_cases;
        *known = is_case ? *walk->at_cases : (struct known){0};
        visit(walk, node_last_child(node), known);
    } else if (chooses && node->child_count >= 2 && node->child_count <= 3) {
        visit_choice(walk, node, known);
    } else if (kind == CXCursor_CompoundStmt || kind == CXCursor_DeclStmt ||
               text_equal(operation, ",") ||
               (kind == CXCursor_DoStmt && runs_once(walk->body, node)) ||
               (node->child_count == 1 && kind != CXCursor_ForStmt)) {
        visit_in_order(walk, node, known);
    } else {
        visit_apart(walk, node, known);
    }
}

static void visit(struct walk *walk, const struct node *node, struct known *known)
{
    if (walk->depth == DEEPEST) {
        *known = (struct known){0};
        return;
    }
    walk->depth++;
    if (node->child_count)
        visit_children(walk, node, known);
    walk->depth--;
    meet_access(walk, node, known);
    if (!node_is(node, CXCursor_LabelStmt))
        apply_own_effect(walk, node, known);
    enum CXCursorKind kind = node->cursor.kind;
    if (kind == CXCursor_VarDecl && node->child_count)
        meet_declaration(walk, node, known);
    if ((kind >= CXCursor_GotoStmt && kind <= CXCursor_ReturnStmt) ||
        (kind == CXCursor_CallExpr && body_evaluates(walk->body, node) && never_returns(node)))
        *known = (struct known){.unreachable = true};
}

/* NOLINTEND(misc-no-recursion) */

static void list_exposed(struct walk *walk)
{
    const struct body *body = walk->body;
    EACH (node, &body->nodes) {
        if (!node_is(node, CXCursor_UnaryOperator) || !body_is_operator(body, node, "&"))
            continue;
        const struct node *name = body_inner(body, node->children);
        if (node_is(name, CXCursor_DeclRefExpr))
            PUSH(&walk->exposed, identity(clang.getCursorReferenced(name->cursor)));
    }
}

bool *repeats_find(const struct body *body, proves_whole *proves)
{
    struct walk walk = {.body = body, .proves = proves};
    const struct node *root = body->nodes.items;
    walk.repeats = memory_new(body->nodes.count * sizeof *walk.repeats);
    /* A variable's cleanup is a call that the tree does not show. */
    if (body_mentions(body, (struct span){body->open, body->close}, "cleanup __cleanup__"))
        return walk.repeats;
    list_exposed(&walk);
    visit(&walk, node_last_child(root), &(struct known){0});
    return walk.repeats;
}
