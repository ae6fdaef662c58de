/*   a[i]      a[({ long k = i; CHECK(k); k; })]
 *   m[i][j]   m[i][({ long k = j; CHECK(i * COLUMNS + k); k; })]
 *
 * Programs run along a whole matrix from its first row, so the dimensions count as one. */
#include "arrays/indexes.h"

#include "accesses/access.h"
#include "accesses/probe.h"
#include "arrays/declarations.h"

#include <limits.h>
#include <memdebug/accesses.h>

struct indexing {
    const struct node *array;     /* a variable or a member */
    const struct node *subscript; /* the last that counts */
    size_t depth;                 /* how many count */
    const struct node *object;    /* what is read or written in the end */
    bool writes;
};

static bool is_subscript(const struct node *node)
{
    return node_is(node, CXCursor_ArraySubscriptExpr) && node->child_count == 2 &&
           type_is_address(node_type(node->children));
}

static const struct node *index_of(const struct node *subscript)
{
    return &subscript->children[1];
}

/* The element or member that is taken from an array or a structure; else NULL. */
static const struct node *part_taken(const struct body *body, const struct node *node)
{
    CXType type = node_type(node);
    const struct node *user = body_outer(body, node)->parent;
    if (type.kind == CXType_Record)
        return node_is(user, CXCursor_MemberRefExpr) ? user : NULL;
    if (!type_is_array(type) || !node_is(user, CXCursor_UnexposedExpr))
        return NULL;
    user = body_outer(body, user)->parent;
    bool takes = is_subscript(user) || node_is(user, CXCursor_MemberRefExpr) ||
                 body_is_operator(body, user, "*");
    return takes ? user : NULL;
}

static const struct node *final_part(const struct body *body, const struct node *node)
{
    for (const struct node *part; (part = part_taken(body, node));)
        node = part;
    return node;
}

bool indexes_keep_within(const struct body *body, const struct node *array)
{
    bool writes = false;
    return access_is_made(body, final_part(body, array), &writes);
}

struct field_search {
    CXCursor field;
    bool passed, is_followed;
};

/* An array of no length can be the continuation of the one before it. */
static enum CXVisitorResult look_past_field(CXCursor field, CXClientData data)
{
    struct field_search *search = data;
    CXType type = clang.getCursorType(field);
    CXType element = type_pointee(clang.getCursorType(search->field));
    search->is_followed = search->passed && (clang.Type_getSizeOf(type) > 0 ||
                                             type_pointee(type).kind != element.kind);
    search->passed |= clang.equalCursors(field, search->field) != 0;
    return search->is_followed ? CXVisit_Break : CXVisit_Continue;
}

static bool is_whole_variable(const struct body *body, const struct node *node)
{
    node = body_inner(body, node);
    if (!node_is(node, CXCursor_DeclRefExpr) || node_type(node).kind != CXType_Record)
        return false;
    CXCursor variable = clang.getCursorReferenced(node->cursor);
    return clang.Cursor_getStorageClass(variable) != CX_SC_Extern &&
           declaration_is_plain(body, variable);
}

/* Programs go past a trailing member on purpose, and use an array of one as a marker. */
static bool is_bounded(const struct body *body, const struct node *array)
{
    CXCursor declaration = clang.getCursorReferenced(array->cursor);
    CXType type = node_type(array);
    long long length = clang.getArraySize(type);
    if (node_is(array, CXCursor_DeclRefExpr)) {
        bool is_elsewhere = clang.Cursor_getStorageClass(declaration) == CX_SC_Extern;
        return (type.kind == CXType_VariableArray || length > is_elsewhere) &&
               access_is_array(body, array) && declaration_is_plain(body, declaration);
    }
    CXCursor record = clang.getCursorSemanticParent(declaration);
    if (!node_is(array, CXCursor_MemberRefExpr) || record.kind != CXCursor_StructDecl ||
        length <= 1 || !array->child_count)
        return false;
    struct field_search search = {.field = declaration};
    clang.Type_visitFields(clang.getCursorType(record), look_past_field, &search);
    return search.is_followed || is_whole_variable(body, array->children);
}

static unsigned long long highest_of_type(CXType type)
{
    if (type.kind < CXType_Bool || type.kind > CXType_UInt)
        return ULLONG_MAX;
    return (1ULL << (CHAR_BIT * clang.Type_getSizeOf(type))) - 1;
}

/* The most that an index can be, if that is plain to see and it cannot be negative. */
static unsigned long long highest_of(const struct body *body, const struct node *index)
{
    long long value = 0;
    if (node_constant(index, &value))
        return (unsigned long long)value;
    index = body_bare(body, index);
    unsigned long long highest = highest_of_type(node_type(index));
    if (!node_is(index, CXCursor_BinaryOperator) || index->child_count != 2 ||
        !node_constant(&index->children[1], &value) || value <= 0)
        return highest;
    const struct token *last =
        token_previous(body->tokens, body_span(body, &index->children[1]).first);
    bool is_unsigned = highest != ULLONG_MAX || node_type(index).kind == CXType_ULong;
    if (last->kind == '&' || (last->kind == '%' && is_unsigned))
        return (unsigned long long)value - (last->kind == '%');
    bool shifts = last->kind == '>' && last[-1].kind == '>' && is_unsigned && value < 64;
    return shifts ? highest >> value : highest;
}

static const struct node *array_of(const struct body *body, const struct node *subscript)
{
    return body_bare(body, subscript->children);
}

static bool is_plainly_within(const struct body *body, const struct indexing *indexing)
{
    for (const struct node *node = indexing->subscript; node != indexing->array;
         node = array_of(body, node)) {
        long long length = clang.getArraySize(node_type(array_of(body, node)));
        if (length <= 0 || highest_of(body, index_of(node)) >= (unsigned long long)length)
            return false;
    }
    return true;
}

static bool can_repeat_outer_indexes(const struct body *body, const struct indexing *indexing)
{
    bool last_calls = body_has(body, index_of(indexing->subscript), HAS_CALLS);
    for (const struct node *node = array_of(body, indexing->subscript); node != indexing->array;
         node = array_of(body, node)) {
        long long value = 0;
        if (body_has(body, index_of(node), HAS_EFFECTS) || !body_copy(body, index_of(node)) ||
            (last_calls && !node_constant(index_of(node), &value)))
            return false;
    }
    return true;
}

static bool read_indexing(const struct body *body, const struct node *node,
                          struct indexing *indexing)
{
    if (!is_subscript(node) || !type_is_array(node_type(array_of(body, node))) ||
        (type_is_array(node_type(node)) && is_subscript(part_taken(body, node))))
        return false;
    *indexing = (struct indexing){.array = node, .subscript = node};
    const struct node *first = node;
    while (is_subscript(indexing->array) &&
           type_is_array(node_type(array_of(body, indexing->array)))) {
        first = indexing->array;
        indexing->array = array_of(body, first);
        indexing->depth++;
    }
    indexing->object = final_part(body, node);
    if (!is_bounded(body, indexing->array) ||
        !access_is_made(body, indexing->object, &indexing->writes))
        return false;
    if (!can_repeat_outer_indexes(body, indexing)) {
        indexing->subscript = first;
        indexing->depth = 1;
    }
    CXType element = node_type(indexing->subscript);
    return !type_is_variably_modified(element) && clang.Type_getSizeOf(element) > 0 &&
           !body_has(body, index_of(indexing->subscript), HAS_TEMPORARIES) &&
           !is_plainly_within(body, indexing) && body_copy(body, indexing->array);
}

static unsigned home_of(const struct body *body, const struct node *array)
{
    if (access_pointer_of(body, array))
        return MEMDEBUG_SITE_ARRAY_ANYWHERE;
    while (!node_is(array, CXCursor_DeclRefExpr) && array->child_count)
        array = body_bare(body, array->children);
    return clang.Cursor_hasVarDeclGlobalStorage(clang.getCursorReferenced(array->cursor)) == 1
               ? MEMDEBUG_SITE_STATIC_ARRAY
               : MEMDEBUG_SITE_STACK_ARRAY;
}

static size_t site_of(struct unit *unit, const struct body *body, const struct indexing *indexing,
                      unsigned home)
{
    size_t array = declaration_add_site(unit, clang.getCursorReferenced(indexing->array->cursor),
                                        home, indexing->depth);
    size_t place = unit_add_place(unit, body, indexing->subscript);
    return unit_add_site(
        unit, body, indexing->subscript,
        indexing->writes ? MEMDEBUG_SITE_INDEX_WRITE : MEMDEBUG_SITE_INDEX_READ,
        text_format("%zu %zu %s", place, array, unit_spelling(unit, body, indexing->object)));
}

static const char *size_at_depth(const char *array, size_t depth)
{
    struct buffer text = {0};
    buffer_puts(&text, "sizeof");
    for (; depth; depth--)
        buffer_puts(&text, "*");
    buffer_printf(&text, "(%s)", array);
    return text.data;
}

/* The last index is in memdebug_k. */
static const char *flat_index(const struct body *body, const struct indexing *indexing,
                              const char *array)
{
    const char *sum = "(unsigned long)memdebug_k";
    const struct node *node = indexing->subscript;
    for (size_t depth = indexing->depth - 1; depth; depth--) {
        node = array_of(body, node);
        sum = text_format("%s+(long)(%s)*(%s/%s)", sum, body_copy(body, index_of(node)),
                          size_at_depth(array, depth), size_at_depth(array, indexing->depth));
    }
    return sum;
}

/* This takes no register of its own. An address on the stack comes out a little low, and so is
 * still on the stack. */
#define PUSH_ADDRESS(operand) "pushq %%rax;leaq %" #operand ",%%rax;xchgq %%rax,(%%rsp);"

/* `where` is the array, if the runtime needs its address to tell where it lives; else NULL. */
static const char *comparison(const struct unit *unit, const char *index, const char *length,
                              const char *where, size_t site)
{
    if (!unit->takes_assembly) {
        const char *second = where ? text_format("(unsigned long)(%s)", where) : length;
        return text_format("if(__builtin_expect(%s>=%s,0))memdebug_check((void*)(%s-%s+1),%s,"
                           "memdebug_sites+%zu);",
                           index, length, index, second, second, site);
    }
    const char *ask = text_format("leaq -128(%%%%rsp),%%%%rsp;pushq %%0;%s%scall *%%3;",
                                  where ? PUSH_ADDRESS(4) : "pushq %1;", PUSH_ADDRESS(2));
    return text_format(
        "__asm__ __volatile__ __inline__(\"cmpq %%1,%%0;jae 1f;%s\"::\"r\"(%s),"
        "\"re\"(%s),\"m\"(memdebug_sites[%zu]),\"m\"(memdebug_unit.memdebug_ask)%s);",
        probe_rare_part(unit, ask), index, length, site,
        where ? text_format(",\"m\"(*(const char*)(%s))", where) : "");
}

static const char *check_of(struct unit *unit, const struct body *body,
                            const struct indexing *indexing)
{
    const char *array = body_copy(body, indexing->array);
    unsigned home = home_of(body, indexing->array);
    bool gives_address = home == MEMDEBUG_SITE_ARRAY_ANYWHERE &&
                         !body_has(body, indexing->array, HAS_EFFECTS) &&
                         !body_has(body, index_of(indexing->subscript), HAS_CALLS);
    return comparison(unit, flat_index(body, indexing, array),
                      text_format("sizeof(%s)/%s", array, size_at_depth(array, indexing->depth)),
                      gives_address ? array : NULL, site_of(unit, body, indexing, home));
}

void indexes_check(struct unit *unit, const struct body *body, const struct node *node)
{
    struct indexing indexing;
    if (!read_indexing(body, node, &indexing))
        return;
    struct span index = body_span(body, index_of(indexing.subscript));
    const struct token *open = token_previous(body->tokens, index.first);
    const struct token *close = token_next(body->tokens, index.last);
    if (open->kind != '[' || close->kind != ']')
        return;
    edit_after(unit->changes, open, "__extension__({register long memdebug_k=(");
    edit_before(unit->changes, close,
                text_format(");%smemdebug_k;})", check_of(unit, body, &indexing)));
}

const char *indexes_statement(struct unit *unit, const struct body *body, const struct node *node)
{
    struct indexing indexing;
    if (!read_indexing(body, node, &indexing))
        return "";
    return text_format("{register long memdebug_k=(%s);%s}",
                       body_copy(body, index_of(indexing.subscript)),
                       check_of(unit, body, &indexing));
}
