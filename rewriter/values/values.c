/* if (p->n > 0)   if (({ v = p->n; if (v looks unset) ASK; v; }) > 0)
 * int i;          int i = FILL;
 * char a[9];      char a[9]; memset(a, FILL, 9); */
#include "values/values.h"

#include "accesses/probe.h"
#include "values/locals.h"
#include "values/outputs.h"

#include <memdebug/values.h>

enum {
    MOST_FILLED = 4096 /* of one variable, which is filled on every call */
};

static void add_narrower_uses(struct values *values)
{
    for (size_t i = 0, count = values->found.count; i < count; i++) {
        struct use use = values->found.items[i];
        if (use.is_needless || use.length || node_type(use.operand).kind >= CXType_Float)
            continue;
        long long widths = (long long)widths_of(&values->widths, use.operand);
        for (use.size /= 2; use.size > 0; use.size /= 2)
            if (widths & use.size)
                PUSH(&values->found, use);
    }
}

void values_prepare(struct values *values, struct body *body)
{
    values->found.count = 0;
    uses_find(body, &values->found);
    outputs_find(body, &values->found);
    locals_review(body, &values->found);
    add_narrower_uses(values);
    EACH (use, &values->found)
        for (const struct node *node = use->is_needless ? NULL : use->operand; node;
             node = node->parent)
            body->traits.items[node - body->nodes.items] |= HAS_CHECKS;
}

static size_t add_use(struct values *values, const struct body *body, const struct use *use)
{
    unsigned kind = use->kind | (use->is_masked ? MEMDEBUG_USE_MASKED : 0) |
                    (unsigned)__builtin_ctzll((unsigned long long)use->size)
                        << MEMDEBUG_USE_SIZE_SHIFT;
    const char *text = unit_spelling(values->unit, body, use->operand);
    buffer_printf(&values->use_places, "%zu,",
                  unit_add_site(values->unit, body, use->operand, kind, text));
    return values->use_count++;
}

static const char *bits_of(CXType type, const char *name)
{
    if (type.kind == CXType_Float || type.kind == CXType_Double)
        return text_format(
            "((union{__typeof__(%s)memdebug_f;unsigned %s memdebug_b;}){%s}).memdebug_b", name,
            type.kind == CXType_Float ? "" : "long long", name);
    return text_format(type_is_address(type) ? "(unsigned long)%s" : "%s", name);
}

/* Unlike a call, this leaves the compiler its registers and what it knows of memory. */
static const char *check_in_assembly(const struct unit *unit, const struct use *use, size_t index,
                                     const char *bits)
{
    static const char *const comparisons[] = {
        [1] = "cmpb %2,%b0", [2] = "cmpw %2,%w0", [4] = "cmpl %2,%k0", [8] = "cmpl %2,%k0"};
    const char *ask = text_format("leaq -128(%%%%rsp),%%%%rsp;pushq %%q1;pushq $%zu;"
                                  "leaq %%3,%%q0;pushq %%q0;call *%%3;",
                                  index);
    return text_format("{register char memdebug_d;__asm__ __volatile__ __inline__("
                       "\"leal %u(%%q1),%%k0;%s;jbe 1f;%s\":\"=&r\"(memdebug_d):\"r\"((%s)%s),"
                       "\"m\"(memdebug_limits[%zu]),\"m\"(memdebug_values.memdebug_ask));}",
                       -MEMDEBUG_UNSET, comparisons[use->size], probe_rare_part(unit, ask),
                       use->size == 8 ? "long" : "int", bits, index);
}

/* Clang may take a branch on a byte that it knows to be unset for one that is never reached. */
static const char *check_of(const struct values *values, const struct use *use, size_t index,
                            const char *bits)
{
    static const char *const types[] = {[1] = "char", [2] = "short", [4] = "int", [8] = "int"};
    if (values->unit->takes_assembly)
        return check_in_assembly(values->unit, use, index, bits);
    const char *type = types[use->size];
    return text_format("{register unsigned %s memdebug_d=(unsigned %s)((unsigned)%s-%#xLL);%s"
                       "if(__builtin_expect(memdebug_d<=(unsigned %s)memdebug_limits[%zu],0))"
                       "memdebug_doubt(%zu,(unsigned long long)%s);}",
                       type, type, bits, MEMDEBUG_UNSET,
                       values->unit->is_clang ? "__asm__(\"\":\"+r\"(memdebug_d));" : "", type,
                       index, index, bits);
}

static void rewrite_use(struct values *values, const struct body *body, const struct use *use)
{
    const struct node *node = use->operand;
    CXType type = node_type(node);
    size_t index = add_use(values, body, use);
    const char *name = unit_variable(values->unit);
    const char *before = text_format("(__extension__({register __auto_type %s=%s(", name,
                                     type.kind == CXType_Bool ? "&" : "");
    const char *after;
    if (use->length) {
        after = text_format(");memdebug_sends(%zu,%s,%s,%s);%s;}))", index, use->length, name,
                            use->layout, name);
    } else if (uses_can_read_twice(node)) {
        /* In Clang's unoptimised code, each temporary would have stack of its own. */
        before = text_format("(__extension__(%s),",
                             check_of(values, use, index, bits_of(type, node_name(node))));
        after = ")";
        node = use->kind == MEMDEBUG_USE_UPDATE ? body_outer(body, node)->parent : node;
    } else if (use->byte) {
        before = text_format("(__extension__({register __auto_type %s=+(", name);
        after = text_format(");%s%s;}))", check_of(values, use, index, use->byte), name);
    } else if (type.kind == CXType_Bool) {
        const char *byte = text_format("*(const unsigned char*)%s", name);
        after = text_format(");%s*%s;}))", check_of(values, use, index, byte), name);
    } else {
        after = text_format(");%s%s;}))", check_of(values, use, index, bits_of(type, name)), name);
    }
    struct span span = body_span(body, node);
    edit_wrap(values->unit->changes, span.first, span.last, before, after);
}

static const char *add_variable(struct values *values, const struct body *body,
                                const struct node *variable)
{
    buffer_printf(&values->variable_places, "%zu,",
                  unit_add_site(values->unit, body, variable, 0, node_name(variable)));
    return text_format("memdebug_fills[%zu]", values->variable_count++);
}

static const char *as_value(CXType type, const char *name, const char *fill)
{
    if (type.kind == CXType_Float || type.kind == CXType_Double)
        return text_format(
            "((union{unsigned long long memdebug_b;__typeof__(%s)memdebug_f;}){%s}).memdebug_f",
            name, fill);
    return type_is_pointer(type) ? text_format("(void*)(unsigned long)%s", fill)
                                 : text_format("(__typeof__(%s))%s", name, fill);
}

/* What is not a number is filled after its declaration, in which nothing must have set it. */
static bool can_be_filled_later(const struct body *body, const struct node *variable,
                                const struct token *end)
{
    CXType type = node_type(variable);
    while (type_is_array(type) && !clang.isConstQualifiedType(type))
        type = type_pointee(type);
    const struct node *declaration = variable->parent;
    bool may_be_set = body_has(body, declaration, HAS_EFFECTS) &&
                      body_mentions(body, (struct span){end, body_span(body, declaration).last},
                                    node_name(variable));
    return node_is(declaration->parent, CXCursor_CompoundStmt) &&
           body_span(body, declaration).last->kind == ';' && !clang.isConstQualifiedType(type) &&
           clang.Cursor_getStorageClass(variable->cursor) != CX_SC_Register &&
           !text_equal(body->name, "memset") && !may_be_set;
}

static void fill_variable(struct values *values, const struct body *body,
                          const struct node *variable)
{
    const struct token *end = locals_end_if_unset(body, variable);
    if (!end)
        return;
    CXType type = node_type(variable);
    const char *name = node_name(variable);
    if (uses_scalar_size(type) && type.kind != CXType_Bool)
        edit_before(values->unit->changes, end,
                    text_format("=%s", as_value(type, name, add_variable(values, body, variable))));
    else if (can_be_filled_later(body, variable, end))
        edit_after(values->unit->changes, body_span(body, variable->parent).last,
                   text_format("(void)__builtin_memset((void*)&%s,(unsigned char)%s,"
                               "sizeof %s<%d?sizeof %s:%d);",
                               name, add_variable(values, body, variable), name, MOST_FILLED, name,
                               MOST_FILLED));
}

void values_rewrite(struct values *values, const struct body *body)
{
    EACH (use, &values->found)
        if (!use->is_needless)
            rewrite_use(values, body, use);
    /* With this flag, a program may count on what its variables start as. */
    const struct argument *start = command_find(values->unit->command, "-ftrivial-auto-var-init=*");
    if (!start || !text_ends(start->word, "=zero"))
        EACH (node, &body->nodes)
            fill_variable(values, body, node);
}

#define DOUBT                                                                                      \
    "__attribute__((__cold__)) " HELPER_FUNCTION                                                   \
    "memdebug_doubt(unsigned memdebug_use, unsigned long long memdebug_value)"
#define SENDS                                                                                      \
    HELPER_FUNCTION "memdebug_sends(unsigned memdebug_use, unsigned long long memdebug_value, "    \
                    "const volatile void *memdebug_at, const char *memdebug_layout)"
#define ASKS(operands)                                                                             \
    " { if (memdebug_values.memdebug_doubt) memdebug_values.memdebug_doubt(&memdebug_values, "     \
    "memdebug_use, memdebug_value, " operands ", __builtin_return_address(0)); } "

static const char helpers[] = DOUBT ASKS("0, 0") SENDS ASKS("memdebug_at, memdebug_layout");

/* The reference is weak, so that the object links without the runtime. */
static const char registration[] =
    "extern __typeof__(memdebug_add_values) memdebug_add_values __attribute__((__weak__)); "
    "__attribute__((__constructor__(101), " UNSEEN_FUNCTION ")) static void "
    "memdebug_load_values(void) { if (memdebug_add_values) memdebug_add_values(&memdebug_values); "
    "} ";

const char *values_finish(struct values *values)
{
    size_t count = values->use_count;
    if (!count && !values->variable_count)
        return "";
    edit_after(values->unit->changes, values->unit->tables_after,
               text_format(" static struct memdebug_values memdebug_values; "
                           "static unsigned memdebug_limits[%zu]; "
                           "static unsigned long long memdebug_fills[%zu]; " DOUBT "; " SENDS ";",
                           count + 1, values->variable_count + 1));
    return text_format(
        "static const unsigned memdebug_places[] = {%s%s}; static void *memdebug_notes[%zu]; "
        "static struct memdebug_values memdebug_values = {%s, 0, memdebug_sites, memdebug_places, "
        "%zu, %zu, memdebug_limits, memdebug_notes, memdebug_fills, \"memdebug checks values\"}; "
        "%s%s",
        buffer_text(&values->use_places), buffer_text(&values->variable_places), count + 1,
        values->unit->takes_assembly ? "memdebug_ignore" : "0", count, values->variable_count,
        helpers, registration);
}
