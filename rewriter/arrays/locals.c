/* C has no way to ask for two variables side by side, but two things come to that:
 *
 * - GCC moves the variables that a nested function names into one structure, in order. The function
 *   is never called or emitted.
 * - Variable-length arrays are taken from the stack one after another. So they get guards of
 *   variable length, and a fixed array becomes one where the first way is closed.
 *
 * The runtime sees whether it worked before it writes a guard. */
#include "arrays/arrays.h"
#include "arrays/declarations.h"
#include "arrays/indexes.h"
#include "arrays/scopes.h"

#include <memdebug/accesses.h>
#include <memdebug/arrays.h>
#include <string.h>

enum {
    ABOVE = MEMDEBUG_ARRAY_GUARD,
    BELOW = 2 * MEMDEBUG_ARRAY_GUARD,
    MOST_UNSHARED = 1024,
    LARGEST_COPIED_INITIALISER = 256 /* it is built on the stack first */
};

struct local {
    const struct node *variable;
    struct declarator declarator;
    VECTOR(const struct node *) uses;
    bool escapes, is_dynamic, is_guarded;
};

struct function_arrays {
    struct unit *unit;
    const struct body *body;
    struct scopes scopes;
    VECTOR(struct local) locals;
    VECTOR(const struct node *) allocas;
};

static void find_arrays(struct function_arrays *function)
{
    const struct body *body = function->body;
    EACH (node, &body->nodes) {
        if (node_is(node, CXCursor_VarDecl) && type_is_array(node_type(node)) &&
            clang.Cursor_hasVarDeclGlobalStorage(node->cursor) == 0)
            PUSH(&function->locals, {.variable = node});
        if (node_is(node, CXCursor_CallExpr) && node->child_count > 1 &&
            text_among(node_callee_name(node), "alloca __builtin_alloca*") &&
            body_evaluates(body, node))
            PUSH(&function->allocas, node);
    }
}

static bool find_uses(struct function_arrays *function)
{
    const struct body *body = function->body;
    bool any_escapes = false;
    EACH (node, &body->nodes) {
        if (!node_is(node, CXCursor_DeclRefExpr) || !type_is_array(node_type(node)))
            continue;
        CXCursor variable = clang.getCursorReferenced(node->cursor);
        EACH (local, &function->locals) {
            if (clang.getCursorLocation(variable).int_data !=
                clang.getCursorLocation(local->variable->cursor).int_data)
                continue;
            PUSH(&local->uses, node);
            local->escapes |= body_evaluates(body, node) && !indexes_keep_within(body, node);
            any_escapes |= local->escapes;
        }
    }
    return any_escapes;
}

static bool is_fixed(const struct local *local)
{
    return node_type(local->variable).kind == CXType_ConstantArray;
}

/* Arrays of different blocks share the stack, but in the structure each has a place of its own. */
static void choose_places(struct function_arrays *function)
{
    long long unshared = -1;
    EACH (local, &function->locals) {
        local->is_dynamic = function->unit->is_clang || !is_fixed(local);
        const struct node *block = local->variable->parent->parent;
        if (local->is_dynamic || !local->escapes || !block ||
            block->parent == function->body->nodes.items)
            continue;
        long long more =
            unshared < 0 ? 1 : clang.Type_getSizeOf(node_type(local->variable)) + BELOW + ABOVE;
        local->is_dynamic = unshared + more > MOST_UNSHARED;
        unshared += local->is_dynamic ? 0 : more;
    }
}

static struct span scope_of(const struct body *body, const struct local *local)
{
    return (struct span){local->declarator.name,
                         body_span(body, local->variable->parent->parent).last};
}

static bool is_use(const struct body *body, const struct local *local, const struct token *token)
{
    EACH (use, &local->uses)
        if (body_span(body, *use).first == token)
            return true;
    return false;
}

static bool can_become_variable(const struct function_arrays *function, const struct local *local)
{
    const struct body *body = function->body;
    const struct declarator *declarator = &local->declarator;
    struct span scope = scope_of(body, local);
    const char *name = node_name(local->variable);
    /* Assembly may need the frame pointer, and the end of the scope would undo an alloca. */
    if (function->scopes.has_assembly || function->allocas.count ||
        node_is(local->variable->parent->parent->parent, CXCursor_StmtExpr) ||
        body_may_declare(body, (struct span){declarator->name, declarator->end}))
        return false;
    /* Every use must be known, to be given its old type. */
    for (const struct token *token = scope.first + 1; token < scope.last; token++)
        if (token_is(body->tokens, token, name) && token[-1].kind != '.' &&
            !(token[-1].kind == '>' && token[-2].kind == '-') &&
            (!is_use(body, local, token) ||
             body_mentions(body, (struct span){token - 2, token}, "__alignof* _Alignof alignof")))
            return false;
    return declarator->end->kind != '=' ||
           declaration_is_zeros(body, local->variable, declarator) ||
           clang.Type_getSizeOf(node_type(local->variable)) <= LARGEST_COPIED_INITIALISER;
}

static bool can_guard(const struct function_arrays *function, struct local *local)
{
    const struct body *body = function->body;
    const struct node *statement = local->variable->parent;
    if (!node_is(statement->parent, CXCursor_CompoundStmt) || !body_evaluates(body, statement) ||
        !declaration_read(body, local->variable, &local->declarator) ||
        !scopes_allow(&function->scopes, scope_of(body, local), node_name(local->variable)))
        return false;
    if (!local->is_dynamic)
        return true;
    /* It would hold for our declarators too. */
    if (statement->child_count > 1 &&
        body_mentions(body, local->declarator.statement, "_Alignas alignas"))
        return false;
    return !is_fixed(local) || can_become_variable(function, local);
}

/* The variable whose cleanup takes guards away at the end of a block. */
static const char *handle_text(const struct unit *unit, const struct node *block, const char *name,
                               const char *value, CXSourceLocation here, CXSourceLocation moment)
{
    struct cleanup handle = {.type = "void*",
                             .name = name,
                             .value = value,
                             .function = "memdebug_unguard",
                             .here = here,
                             .set_at = moment,
                             .runs_at = node_end(block)};
    return unit_cleanup(unit, &handle);
}

static bool makes_no_code(const struct body *body, const struct node *statement)
{
    if (!node_is(statement, CXCursor_DeclStmt))
        return false;
    struct span span = body_span(body, statement);
    return token_is(body->tokens, span.first, "static") ||
           !strchr(tokens_join(body->tokens, span.first, span.last), '=');
}

/* The guards are set on the next line that has code, which coverage counts already. */
static void set_guards(const struct function_arrays *function, const struct local *local,
                       const char *own)
{
    struct unit *unit = function->unit;
    const char *name = node_name(local->variable);
    const struct node *statement = local->variable->parent;
    const struct node *block = statement->parent;
    const struct node *next = statement;
    while (!local->is_dynamic && makes_no_code(function->body, next) &&
           next < node_last_child(block))
        next++;
    const char *call = text_format(
        "memdebug_guard(%sb,%s,sizeof %s,%sa,memdebug_sites+%zu,__builtin_dwarf_cfa(),0)", own,
        name, name, own,
        declaration_add_site(unit, local->variable->cursor, MEMDEBUG_SITE_STACK_ARRAY, 1));
    edit_after(unit->changes, local->declarator.statement.last,
               handle_text(unit, block, text_format("%sh", own), call, node_end(statement),
                           next == statement ? node_end(statement) : node_start(next)));
}

/* The structure is sorted by alignment, with the last named first. Each array's share of it is a
 * multiple of 16 bytes, which keeps the alignment that arrays have on the stack. */
static void guard_in_structure(const struct function_arrays *function, const struct local *local)
{
    const char *name = node_name(local->variable);
    const char *own = unit_variable(function->unit);
    const char *aligned = text_format("__attribute__((__aligned__(__alignof__(%s))))", name);
    struct buffer text = {0};
    buffer_printf(&text, "char %sb[%d]%s,%sa[%d+(-sizeof %s&-__alignof__(%s)&15)]%s,", own, BELOW,
                  aligned, own, ABOVE, name, name, aligned);
    buffer_printf(&text,
                  "%sz[0]__attribute__((__aligned__(16)));"
                  "__inline__ __attribute__((__always_inline__))void %s(void)"
                  "{__asm__(\"\"::\"r\"(%sz),\"r\"(%sa),\"r\"(%s),\"r\"(%sb));}",
                  own, own, own, own, name, own);
    edit_after(function->unit->changes, local->declarator.statement.last, text.data);
    set_guards(function, local, own);
}

/* Makes a fixed array's uses see the type that it had, and returns that type. */
static const char *keep_type(const struct function_arrays *function, const struct local *local,
                             const char *length)
{
    const struct body *body = function->body;
    const char *name = node_name(local->variable);
    for (const struct token *token = local->declarator.name; token < body->close; token++)
        if (token_is(body->tokens, token, name) && is_use(body, local, token))
            edit_wrap(function->unit->changes, token, token,
                      text_format("(*(__typeof__(*%s)(*)[%s])", name, length), ")");
    return text_format("__typeof__(*%s)[%s]", name, length);
}

/* As written, unless it is not, or names an array whose size is no longer a constant. */
static const char *length_of(const struct function_arrays *function, const struct local *local,
                             const struct token *open, const struct token *close)
{
    const struct body *body = function->body;
    const char *text = tokens_join(body->tokens, token_next(body->tokens, open), close);
    EACH (other, &function->locals)
        if (body_mentions(body, (struct span){open, close}, node_name(other->variable)))
            text = "";
    return *text ? text : text_format("%lld", clang.getArraySize(node_type(local->variable)));
}

/* Our variables join the declaration as pointers, which any specifiers allow. */
static void guard_by_length(const struct function_arrays *function, const struct local *local)
{
    const struct body *body = function->body;
    const struct declarator *declarator = &local->declarator;
    edits *changes = function->unit->changes;
    const char *name = node_name(local->variable);
    const char *own = unit_variable(function->unit);
    const char *hidden = function->unit->is_clang ? "__attribute__((__nodebug__))" : "";
    const struct token *open = token_next(body->tokens, declarator->name);
    const struct token *close = token_closer(body->tokens, open);
    bool is_empty = token_next(body->tokens, open) == close;
    const char *length = is_fixed(local) ? length_of(function, local, open, close) : "";
    const char *above = text_format("*%sa[%d+memdebug_zero]%s", own, ABOVE / 8, hidden);
    if (is_fixed(local))
        above = text_format("%s,*(*%sn)[%s]%s", above, own, length, hidden);
    if (declarator->comma_before)
        edit_after(changes, declarator->comma_before, text_format("%s,", above));
    else
        edit_wrap(changes, declarator->statement.first, declarator->statement.last,
                  text_format("void%s;", above), "");
    edit_after(changes, open, text_format("memdebug_zero+(%s", is_empty ? length : ""));
    edit_before(changes, close, ")");

    const char *type = is_fixed(local) ? keep_type(function, local,
                                                   text_format("sizeof*%sn/sizeof**%sn", own, own))
                                       : "";
    const char *start =
        text_format("%s*%sb[%d+memdebug_zero]%s", declarator->last->kind == ';' ? ";void" : ",",
                    own, BELOW / 8, hidden);
    set_guards(function, local, own);
    if (declarator->end->kind != '=') {
        edit_before(changes, declarator->last, start);
        return;
    }
    bool is_zeros = declaration_is_zeros(body, local->variable, declarator);
    bool has_braces = token_next(body->tokens, declarator->end)->kind == '{';
    edit_replace(changes, declarator->end,
                 text_format("%s,*%si %s=__builtin_mem%s((void*)%s,%s(%s)%s", start, own, hidden,
                             is_zeros ? "set" : "cpy", name, is_zeros ? "0*sizeof" : "(void*)",
                             type, has_braces ? "" : "{"));
    edit_before(changes, declarator->last,
                text_format("%s,sizeof %s)", has_braces ? "" : "}", name));
}

/* The end of a variable-length array's scope, or a longjmp, could undo one without our knowing. */
static bool can_guard_allocas(const struct function_arrays *function)
{
    const struct body *body = function->body;
    struct span whole = {body->open, body->close};
    EACH (call, &function->allocas)
        if ((*call)->child_count != 2 || body_has(body, *call, HAS_TEMPORARIES) ||
            (!text_starts(node_callee_name(*call), "__") && !declared_by_libc(node_callee(*call))))
            return false;
    EACH (node, &body->nodes)
        if (clang.isDeclaration(node->cursor.kind) && type_is_variably_modified(node_type(node)))
            return false;
    return !body_mentions(body, whole, "*setjmp getcontext") &&
           scopes_allow(&function->scopes, whole, "");
}

static void guard_allocas(const struct function_arrays *function)
{
    const struct body *body = function->body;
    struct unit *unit = function->unit;
    const struct node *block = node_last_child(body->nodes.items);
    edit_after(
        unit->changes, body->open,
        handle_text(unit, block, "memdebug_allocas", "0", node_start(block), node_start(block)));
    EACH (call, &function->allocas) {
        struct span whole = body_span(body, *call);
        const char *own = unit_variable(unit);
        edit_after(unit->changes,
                   token_previous(body->tokens, body_span(body, node_argument(*call, 0)).first),
                   text_format("(%sn=(", own));
        edit_before(unit->changes, whole.last, text_format("))+%d", BELOW + ABOVE));
        edit_wrap(unit->changes, whole.first, whole.last,
                  text_format("(__extension__({__typeof__(sizeof 0)%sn;char*%s=(char*)", own, own),
                  text_format("+%d;memdebug_allocas=memdebug_guard(%s-%d,%s,%sn,%s+%sn,"
                              "memdebug_sites+%zu,__builtin_dwarf_cfa(),memdebug_allocas);"
                              "(void*)%s;}))",
                              BELOW, own, BELOW, own, own, own, own,
                              unit_add_site(unit, body, *call, MEMDEBUG_SITE_STACK_ARRAY, "0 1 "),
                              own));
    }
}

void arrays_guard_locals(struct arrays *arrays, const struct body *body)
{
    struct function_arrays function = {.unit = arrays->unit, .body = body};
    find_arrays(&function);
    bool any_escapes = function.locals.count && find_uses(&function);
    if ((!any_escapes && !function.allocas.count) ||
        !scopes_read(&function.scopes, arrays->unit, body))
        return;
    choose_places(&function);
    /* What a longjmp left of one array must not be taken for a guard inside another. */
    bool guards_dynamic = !function.allocas.count || can_guard_allocas(&function);
    EACH (local, &function.locals) {
        local->is_guarded = local->escapes && can_guard(&function, local);
        guards_dynamic &= local->is_guarded || !local->escapes || is_fixed(local);
    }
    bool has_guards = guards_dynamic && function.allocas.count;
    if (has_guards)
        guard_allocas(&function);
    EACH (local, &function.locals) {
        if (!local->is_guarded || (local->is_dynamic && !guards_dynamic))
            continue;
        (local->is_dynamic ? guard_by_length : guard_in_structure)(&function, local);
        has_guards = true;
    }
    if (has_guards)
        edit_before(arrays->unit->changes, body_span(body, body->nodes.items).first,
                    " __attribute__((__noinline__)) ");
    arrays->guards_locals |= has_guards;
}

#define GUARD                                                                                      \
    HELPER_FUNCTION                                                                                \
    "*memdebug_guard(const volatile void *memdebug_b, const volatile void *memdebug_v, "           \
    "__typeof__(sizeof 0) memdebug_n, const volatile void *memdebug_a, "                           \
    "const char *memdebug_s, const void *memdebug_f, void *memdebug_e)"
#define UNGUARD HELPER_FUNCTION "memdebug_unguard(const volatile void *memdebug_h)"

const char *arrays_finish_locals(struct arrays *arrays)
{
    if (!arrays->guards_locals)
        return "";
    edit_after(arrays->unit->changes, arrays->unit->tables_after,
               "static const volatile int memdebug_zero; " GUARD "; " UNGUARD ";");
    return "extern __typeof__(memdebug_guard_array) memdebug_guard_array "
           "__attribute__((__weak__)); "
           "extern __typeof__(memdebug_unguard_arrays) memdebug_unguard_arrays "
           "__attribute__((__weak__)); " GUARD " { return memdebug_guard_array ? "
           "memdebug_guard_array(memdebug_b, memdebug_v, memdebug_n, memdebug_a, memdebug_s, "
           "memdebug_f, __builtin_return_address(0), memdebug_e) : 0; } " UNGUARD
           " { void *memdebug_p; __builtin_memcpy(&memdebug_p, (void *)memdebug_h, sizeof "
           "memdebug_p);"
           " if (memdebug_p) memdebug_unguard_arrays(memdebug_p); } ";
}
