/* An array and its two guards get a section to themselves, which the linker keeps in one piece and
 * puts where the array would have gone. Compilers keep the order of the text there: the low guard
 * is at the top of the file, and the high one follows the declaration. */
#include "arrays/arrays.h"
#include "arrays/declarations.h"

#include <memdebug/accesses.h>
#include <memdebug/arrays.h>
#include <string.h>

/* The bits of a name's value. */
enum {
    NAME_SEEN = 1 << 0,
    NAME_SEEN_AGAIN = 1 << 1,
    NAME_AS_POINTER = 1 << 2,
    NAME_DEFINED = 1 << 3,
    NAME_LEFT_ALONE = 1 << 4
};

enum {
    LARGEST_DATA = 65536 /* a larger one may be all zeros, and would swell the file */
};

enum section {
    SECTION_NONE,
    SECTION_ZEROS,
    SECTION_DATA,
    SECTION_CONSTANTS,
    SECTION_POINTERS /* constant ones, which the loader sets */
};

static size_t *bits_of(struct arrays *arrays, const struct token *name)
{
    const struct tokens *tokens = arrays->unit->tokens;
    return &names_enter(&arrays->names, tokens->text + name->offset, name->size)->value;
}

static void note_mentions(struct arrays *arrays)
{
    const struct tokens *tokens = arrays->unit->tokens;
    if (arrays->names.count)
        return;
    for (const struct token *token = arrays->unit->tables_after; token->kind != TOKEN_END;
         token++) {
        if (token->kind != TOKEN_NAME)
            continue;
        size_t *bits = bits_of(arrays, token);
        const struct token *before = token - 1 - (token[-1].kind == '(');
        *bits |= *bits ? NAME_SEEN_AGAIN : NAME_SEEN;
        if (token->in_directive && (token_is(tokens, before, "weak") ||
                                    token_is(tokens, before, "clang"))) /* of a #pragma */
            *bits |= NAME_LEFT_ALONE;
        if (before->kind == '&' || (token[1].kind != '[' && !token_is(tokens, before, "sizeof")))
            *bits |= NAME_AS_POINTER;
    }
}

static bool may_be_pointed_into(struct arrays *arrays, const struct node *variable,
                                const struct token *name)
{
    CXType element = type_pointee(node_type(variable));
    size_t bits = *bits_of(arrays, name);
    return clang.getCursorLinkage(variable->cursor) == CXLinkage_External ||
           bits & NAME_AS_POINTER ||
           (bits & NAME_SEEN_AGAIN && (type_is_array(element) || element.kind == CXType_Record));
}

static enum CXChildVisitResult find_reference(CXCursor cursor, CXCursor parent, CXClientData found)
{
    (void)parent;
    *(bool *)found = cursor.kind == CXCursor_CompoundLiteralExpr ||
                     cursor.kind == CXCursor_AddrLabelExpr ||
                     (cursor.kind == CXCursor_DeclRefExpr &&
                      clang.getCursorReferenced(cursor).kind != CXCursor_EnumConstantDecl);
    return *(bool *)found ? CXChildVisit_Break : CXChildVisit_Recurse;
}

struct initialiser {
    bool is_zeros, has_strings;
    bool has_references; /* a guarded array is never dropped, and what it names might not link */
};

static struct initialiser read_initialiser(const struct arrays *arrays, const struct body *body,
                                           const struct node *variable,
                                           const struct declarator *declarator)
{
    const struct tokens *tokens = body->tokens;
    struct initialiser found = {.is_zeros = declaration_is_zeros(body, variable, declarator)};
    bool has_names = false;
    bool fits_pointer = clang.Type_getSizeOf(type_element(node_type(variable))) >= 8;
    for (const struct token *token = declarator->end; token < declarator->last; token++) {
        if (token->in_directive)
            continue;
        found.has_strings |=
            token->kind == TOKEN_LITERAL && tokens->text[token->offset + token->size - 1] == '"';
        has_names |= token->kind == TOKEN_NAME;
    }
    found.has_strings &= fits_pointer;
    if (has_names && !found.is_zeros) {
        clang.visitChildren(variable->cursor, find_reference, &found.has_references);
        found.has_references |=
            arrays->has_parse_errors ||
            body_mentions(body, (struct span){declarator->end, declarator->last},
                          "__func__ *FUNCTION__ __builtin_FILE");
    }
    return found;
}

static bool has_qualifier(CXType type, unsigned (*test)(CXType))
{
    while (type_is_array(type) && !test(type))
        type = type_pointee(type);
    return test(type);
}

static enum section section_for(const struct arrays *arrays, const struct body *body,
                                const struct node *variable, const struct declarator *declarator)
{
    CXType type = node_type(variable);
    bool is_const = has_qualifier(type, clang.isConstQualifiedType);
    if (declarator->end->kind != '=') {
        bool is_common = clang.getCursorLinkage(variable->cursor) == CXLinkage_External &&
                         command_find(arrays->unit->command, "-fcommon");
        return is_const || is_common ? SECTION_NONE : SECTION_ZEROS;
    }
    struct initialiser initialiser = read_initialiser(arrays, body, variable, declarator);
    if (initialiser.has_references ||
        (is_const && has_qualifier(type, clang.isVolatileQualifiedType)))
        return SECTION_NONE;
    if (is_const)
        return initialiser.has_strings ? SECTION_POINTERS : SECTION_CONSTANTS;
    if (initialiser.is_zeros)
        return SECTION_ZEROS;
    return clang.Type_getSizeOf(type) <= LARGEST_DATA ? SECTION_DATA : SECTION_NONE;
}

/* A guard must be of the same sort as its array. The runtime fills those that it can write. */
static const char *guard_text(enum section section, const char *name, const char *attributes,
                              int size, bool is_low)
{
    int least = section == SECTION_POINTERS ? 8 : 1;
    const char *declarator =
        text_format("__attribute__((__aligned__(%d),%s))", is_low ? size : least, attributes);
    if (section < SECTION_CONSTANTS)
        return text_format("static char %s[%d]%s={0};", name, size, declarator);
    if (section == SECTION_CONSTANTS)
        return text_format("static const char %s[%d]%s={[0 ... %d]=-3};", name, size, declarator,
                           size - 1);
    const char *fill = text_format("char memdebug_f[%d];", size - 8);
    return text_format("static const struct{%sconst char*memdebug_p;%s}%s %s="
                       "{.memdebug_p=\"\",.memdebug_f={[0 ... %d]=-3}};",
                       is_low ? "" : fill, is_low ? fill : "", name, declarator, size - 9);
}

static void add_guards(struct arrays *arrays, const struct body *body, const struct node *variable,
                       const struct declarator *declarator, enum section section)
{
    static const char *const prefixes[] = {[SECTION_ZEROS] = "bss",
                                           [SECTION_DATA] = "data",
                                           [SECTION_CONSTANTS] = "rodata",
                                           [SECTION_POINTERS] = "data.rel.ro"};
    struct unit *unit = arrays->unit;
    const char *name = node_name(variable);
    const char *low = unit_variable(unit);
    const char *high = unit_variable(unit);
    const char *attributes = text_format("__section__(\".%s.%s\"),__used__%s", prefixes[section],
                                         low, unit->is_clang ? "" : ",__no_reorder__");
    bool is_aligned =
        body_mentions(body, (struct span){declarator->statement.first, declarator->end},
                      "aligned __aligned__ _Alignas alignas");
    edit_after(unit->changes, unit->tables_after,
               guard_text(section, low, attributes, MEMDEBUG_ARRAY_GUARD << is_aligned, true));
    edit_before(unit->changes, declarator->end, text_format(" __attribute__((%s))", attributes));
    /* Clang would put a tentative definition last. */
    if (unit->is_clang && declarator->end->kind != '=')
        edit_replace(unit->changes, declarator->end, text_format("={}%c", declarator->end->kind));
    edit_after(
        unit->changes, declarator->statement.last,
        text_format("%sstatic struct memdebug_array %s __attribute__((__used__,"
                    "__aligned__(8),__section__(\"memdebug_arrays\")))="
                    "{&%s+1,%s,&%s,sizeof %s,memdebug_sites+%zu,%d,0};",
                    guard_text(section, high, attributes, MEMDEBUG_ARRAY_GUARD, false),
                    unit_variable(unit), low, name, high, name,
                    declaration_add_site(unit, variable->cursor, MEMDEBUG_SITE_STATIC_ARRAY, 1),
                    section < SECTION_CONSTANTS));
    arrays->guards_statics = true;
}

/* Such programs, and such pragmas, place their data themselves. */
static bool may_choose_sections(struct arrays *arrays)
{
    note_mentions(arrays);
    return !command_find(arrays->unit->command, "-ffreestanding -mcmodel=*") &&
           !(names_enter_text(&arrays->names, "section")->value & NAME_LEFT_ALONE);
}

static void guard(struct arrays *arrays, const struct body *body, const struct node *variable)
{
    struct declarator declarator;
    CXType type = node_type(variable);
    if (type.kind != CXType_ConstantArray || clang.Type_getSizeOf(type) <= 0 ||
        !declaration_read(body, variable, &declarator) || !may_choose_sections(arrays) ||
        *bits_of(arrays, declarator.name) & NAME_LEFT_ALONE ||
        !may_be_pointed_into(arrays, variable, declarator.name) ||
        body_mentions(body, (struct span){declarator.statement.first, declarator.end},
                      "__thread _Thread_local thread_local constexpr __seg_* address_space"))
        return;
    enum section section = section_for(arrays, body, variable, &declarator);
    if (section != SECTION_NONE)
        add_guards(arrays, body, variable, &declarator, section);
}

void arrays_guard_statics_in(struct arrays *arrays, const struct body *body)
{
    EACH (node, &body->nodes)
        if (node_is(node, CXCursor_VarDecl) &&
            node_is(node->parent->parent, CXCursor_CompoundStmt) &&
            clang.Cursor_getStorageClass(node->cursor) == CX_SC_Static)
            guard(arrays, body, node);
}

static bool defines(CXCursor variable)
{
    return clang.isCursorDefinition(variable) ||
           (clang.Cursor_getStorageClass(variable) != CX_SC_Extern &&
            clang.Cursor_isNull(clang.getCursorDefinition(variable)));
}

/* Any declaration may bring an attribute, and a tentative definition may be repeated. */
static void review_globals(struct arrays *arrays, const struct body *file)
{
    EACH (variable, &arrays->globals) {
        bool is_plain = declaration_is_plain(file, *variable);
        if (is_plain && !defines(*variable))
            continue;
        note_mentions(arrays);
        size_t *bits =
            &names_enter_text(&arrays->names, node_name(&(struct node){.cursor = *variable}))
                 ->value;
        *bits |= !is_plain || *bits & NAME_DEFINED ? NAME_LEFT_ALONE : NAME_DEFINED;
    }
}

static const char registration[] =
    "extern struct memdebug_array __start_memdebug_arrays[] "
    "__attribute__((__weak__, __visibility__(\"hidden\"))), "
    "__stop_memdebug_arrays[] __attribute__((__weak__, __visibility__(\"hidden\"))); "
    "extern __typeof__(memdebug_add_arrays) memdebug_add_arrays __attribute__((__weak__)), "
    "memdebug_remove_arrays __attribute__((__weak__)); "
    "__attribute__((__constructor__(101), " UNSEEN_FUNCTION ")) static void "
    "memdebug_load_arrays(void) { if (memdebug_add_arrays) "
    "memdebug_add_arrays(__start_memdebug_arrays, __stop_memdebug_arrays); } "
    "__attribute__((__destructor__(101), " UNSEEN_FUNCTION ")) static void "
    "memdebug_unload_arrays(void) { if (memdebug_remove_arrays) "
    "memdebug_remove_arrays(__start_memdebug_arrays, __stop_memdebug_arrays); } ";

const char *arrays_finish_statics(struct arrays *arrays)
{
    const struct tokens *tokens = arrays->unit->tokens;
    struct body file = {.tokens = tokens, .open = tokens->list.items};
    review_globals(arrays, &file);
    EACH (variable, &arrays->globals)
        if (defines(*variable))
            guard(arrays, &file, &(struct node){.cursor = *variable});
    return arrays->guards_statics ? registration : "";
}
