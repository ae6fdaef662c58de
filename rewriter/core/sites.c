#include "core/sites.h"

#include "core/mistakes.h"
#include "core/operands.h"

#include <string.h>

/* A string or a name, which a macro may have made from its argument. */
struct product {
    const struct node *node;
    unsigned expansion;
};

struct search {
    struct site_rules rules;
    struct library library;
    struct wrappers wrappers;
    VECTOR(CXCursor) declarations;
    tree nodes;
    VECTOR(struct product) products; /* of `nodes`; listed when first needed */
    struct sites found;
};

/* The call whose function the name is, or NULL. After an error in an argument, libclang keeps the
 * call as an unexposed expression. */
static const struct node *call_of(const struct node *name, unsigned *parentheses)
{
    const struct node *node = name;
    for (; node_is_conversion(node->parent); node = node->parent) {
        if (node_is(node->parent, CXCursor_CStyleCastExpr))
            return NULL;
        *parentheses += node_is(node->parent, CXCursor_ParenExpr);
    }
    bool is_call = node_is(node->parent, CXCursor_CallExpr) ||
                   (node_is(node->parent, CXCursor_UnexposedExpr) && node->parent->child_count > 1);
    return is_call && node == node->parent->children ? node->parent : NULL;
}

static bool is_evaluated(const struct node *call)
{
    const struct node *node = call;
    for (; node->parent->parent; node = node->parent) {
        const struct node *parent = node->parent;
        bool is_last = node == node_last_child(parent);
        if (node_is(parent, CXCursor_UnaryExpr) || node_is(parent, CXCursor_StaticAssert) ||
            node_is(parent, CXCursor_EnumConstantDecl) || node_is(parent, CXCursor_FieldDecl) ||
            (node_is(parent, CXCursor_CaseStmt) && !is_last) ||
            (node_is(parent, CXCursor_CStyleCastExpr) && !is_last) ||
            (node_is(parent, CXCursor_VarDecl) &&
             clang.Cursor_getStorageClass(parent->cursor) == CX_SC_Static) ||
            text_among(node_callee_name(parent),
                       "__builtin_constant_p "
                       "__builtin_object_size __builtin_dynamic_object_size"))
            return false;
    }
    return node_is(node, CXCursor_CompoundStmt);
}

static unsigned expansion_offset(CXCursor cursor)
{
    unsigned offset = 0;
    clang.getExpansionLocation(clang.getCursorLocation(cursor), NULL, NULL, NULL, &offset);
    return offset;
}

/* A failed assert is no concern. */
static bool quotes_call(const struct node *node, const char *name)
{
    return node_is(node, CXCursor_StringLiteral) &&
           !text_starts(node_callee_name(node_outermost_conversion(node)->parent), "__assert") &&
           (strstr(node_name(node), text_format("%s(", name)) ||
            strstr(node_name(node), text_format("%s (", name)));
}

static bool is_pasted_from(const struct node *node, const char *name)
{
    return !node_is(node, CXCursor_StringLiteral) && text_ends(node_name(node), name) &&
           !text_equal(node_name(node), name) && !libclang_spelling(node->cursor).file;
}

static void list_products(struct search *search)
{
    EACH (node, &search->nodes)
        if (node_is(node, CXCursor_StringLiteral) || node_is(node, CXCursor_DeclRefExpr) ||
            node_is(node, CXCursor_MemberRefExpr))
            PUSH(&search->products, {node, expansion_offset(node->cursor)});
}

/* Rewriting such a call would also change a string, or another name. */
static bool is_quoted_by_macro(struct search *search, const struct site *site)
{
    unsigned spelt_at = libclang_offset(clang.getCursorLocation(site->cursor));
    unsigned expansion = expansion_offset(site->cursor);
    if (spelt_at == expansion && libclang_spelling(site->cursor).offset == expansion)
        return false;
    if (!search->products.count)
        list_products(search);
    EACH (product, &search->products)
        if (product->expansion == expansion &&
            (quotes_call(product->node, site->name) || is_pasted_from(product->node, site->name)))
            return true;
    return false;
}

static bool copies_string(const struct site *site)
{
    if (site->function)
        return site->function->traits & STRING;
    unsigned traits = site->checked->checks.items[0].verb->traits;
    return traits & VERB_ROOM && !(traits & VERB_FORTIFIED);
}

static void describe_call(struct search *search, struct site *site, const struct node *call)
{
    site->caller = node_name(search->nodes.items);
    site->quoted_by_macro = is_quoted_by_macro(search, site);
    site->relabelled =
        text_equal(node_callee_name(node_outermost_conversion(call)->parent), "memdebug_at");
    site->in_wrapper =
        search->rules.wrapper_calls && wrapper_kind(&search->wrappers, site->outer) != WRAPPER_NONE;
    if (site->function ? site->function->traits & CHECKED : site->behaviour != NULL) {
        site->member = copies_string(site) ? operands_member(call) : NULL;
    } else if (type_is_pointer(node_type(call))) {
        site->type = allocated_type(call);
        site->mistake = size_mistake(call);
    }
}

static enum site_kind judge_library_use(const struct search *search, const struct site *site,
                                        const struct node *call)
{
    const struct function *function = site->function;
    if (!call)
        return SITE_NOT_CALLED;
    if (!library_call_fits(&search->library, function, clang.getCursorReferenced(site->cursor),
                           call))
        return SITE_MISFIT;
    if (!is_evaluated(call))
        return SITE_NEEDLESS;
    if (!(function->traits & CHECKED))
        return SITE_LIBRARY_CALL;
    /* A program's own strlen would be called again by the check. */
    bool checkable = search->rules.checked_calls && !function_named(node_name(search->nodes.items));
    return checkable && operands_need_check(function, call) ? SITE_LIBRARY_CALL : SITE_NEEDLESS;
}

/* The checks call such functions, and would call the program's own again. */
static bool is_in_string_function(const struct search *search)
{
    const char *name = node_name(search->nodes.items);
    return function_named(name) ||
           (text_among(name, "mem* str* wcs* wmem*") && behaviour_named(name));
}

/* `site` has the kind that it would have if only replacements could check it. */
static enum site_kind judge_by_row(const struct search *search, struct site *site,
                                   const struct node *call)
{
    const struct function *function = site->function;
    long long folded = 0;
    site->call = call->cursor;
    if (function && site->kind == SITE_MISFIT)
        return SITE_MISFIT;
    if (!is_evaluated(call))
        return SITE_NEEDLESS;
    if (*site->behaviour->checks)
        site->checked =
            checked_call_read(site->behaviour, site->name, call,
                              search->rules.heap_only && site->kind != SITE_LIBRARY_CALL);
    if (function && !(function->traits & CHECKED))
        return site->kind;
    const struct function *plain = function_named(behaviour_plain_name(site->name));
    site->inlined_size = plain ? operands_inlined_size(plain, call) : 0;
    if (!site->checked || site->inlined_size || node_constant(call, &folded))
        return SITE_NEEDLESS;
    if (is_in_string_function(search))
        return SITE_MISFIT;
    /* A replacement also looks for overlap within one variable. */
    if (!site->checked->checks.count)
        return function && function->traits & PAYS ? site->kind : SITE_NEEDLESS;
    /* A replacement would tie a file that touches no heap block to the runtime. */
    if (site->kind == SITE_NEEDLESS)
        site->function = NULL;
    return site->function || site->checked->keeping != KEEP_NOWHERE ? SITE_LIBRARY_CALL
                                                                    : SITE_MISFIT;
}

enum reach site_reach(const struct site *site)
{
    bool is_covered = site->kind == SITE_LIBRARY_CALL || site->kind == SITE_NEEDLESS;
    return site->behaviour && is_covered ? site->behaviour->reach : REACH_ANYWHERE;
}

/* Returns whether the reference is worth recording. */
static bool judge_reference(struct search *search, const struct node *node, struct site *site)
{
    CXCursor target = clang.getCursorReferenced(node->cursor);
    const struct node *call = call_of(node, &site->parentheses);
    site->function = library_function(&search->library, target);
    if (call && search->rules.table_checks)
        site->behaviour = library_behaviour(&search->library, target);
    if (site->function)
        site->kind = judge_library_use(search, site, call);
    if (site->behaviour) {
        site->kind = judge_by_row(search, site, call);
    } else if (!site->function && call && target.kind == CXCursor_FunctionDecl &&
               search->rules.wrapper_calls) {
        site->wrapper = wrapper_kind(&search->wrappers, target);
        site->result = clang.getCursorResultType(target);
        if (site->wrapper && is_evaluated(call))
            site->kind = SITE_WRAPPER_CALL;
    }
    if (site->kind != SITE_LIBRARY_CALL && site->kind != SITE_WRAPPER_CALL)
        return site->function || site->behaviour || function_named(site->name);
    describe_call(search, site, call);
    return true;
}

static void note_hook_call(struct search *search, const struct node *call, CXCursor declaration)
{
    const struct function *function = library_hooked_function(&search->library, call);
    if (!function || !is_evaluated(call))
        return;
    const struct node *name = library_hook_name(call);
    struct site site = {.kind = SITE_HOOK_CALL,
                        .cursor = name->cursor,
                        .name = node_name(name),
                        .function = function,
                        .call = call->cursor,
                        .type = "",
                        .outer = declaration};
    describe_call(search, &site, call);
    PUSH(&search->found.list, site);
}

static void search_declaration(struct search *search, CXCursor declaration)
{
    tree_build(&search->nodes, declaration);
    search->products.count = 0;
    EACH (node, &search->nodes) {
        enum CXCursorKind kind = node->cursor.kind;
        if (kind == CXCursor_CallExpr && search->rules.hook_calls)
            note_hook_call(search, node, declaration);
        bool declares = clang.isDeclaration(kind);
        if (!declares && kind != CXCursor_DeclRefExpr && kind != CXCursor_MemberRefExpr &&
            kind != CXCursor_MemberRef)
            continue;
        struct site site = {.kind = declares ? SITE_DECLARATION : SITE_NAMESAKE,
                            .cursor = node->cursor,
                            .name = node_name(node),
                            .type = "",
                            .outer = declaration};
        if (kind == CXCursor_DeclRefExpr ? judge_reference(search, node, &site)
                                         : function_named(site.name) != NULL)
            PUSH(&search->found.list, site);
    }
}

static void note_clash(struct search *search, CXCursor function)
{
    const char *name = libclang_text(clang.getCursorSpelling(function));
    if (text_starts(name, "memdebug_") && function_named(name + strlen("memdebug_")) &&
        !text_among(libclang_place(clang.getCursorLocation(function), NULL),
                    "*memdebug/calls.h *memdebug/checked.h *memdebug/ckalloc.h"))
        search->found.clash = name;
}

static enum CXChildVisitResult collect(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    struct search *search = data;
    if (cursor.kind == CXCursor_FunctionDecl) {
        library_note(&search->library, cursor);
        note_clash(search, cursor);
    }
    if (clang.isDeclaration(cursor.kind) && !declared_by_libc(cursor))
        PUSH(&search->declarations, cursor);
    return CXChildVisit_Continue;
}

struct sites sites_find(CXTranslationUnit unit, struct site_rules rules)
{
    struct search search = {.rules = rules, .library.is_launched = rules.table_checks};
    search.wrappers = (struct wrappers){.library = &search.library, .named = rules.named_wrappers};
    clang.visitChildren(clang.getTranslationUnitCursor(unit), collect, &search);
    EACH (declaration, &search.declarations)
        search_declaration(&search, *declaration);
    search.found.defined = search.library.defined;
    return search.found;
}
