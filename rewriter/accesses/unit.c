#include "accesses/unit.h"

#include "util/files.h"

#include <memdebug/accesses.h>
#include <string.h>

enum {
    LONGEST_EXPRESSION = 48
};

static bool is_optimised(const struct command *command)
{
    const struct argument *level = command_find(command, "-O* --optimize*");
    return level && !text_among(level->word, "-O0 -Og");
}

bool unit_start(struct unit *unit)
{
    const struct argument *syntax = command_find(unit->command, "-masm=*");
    bool known_syntax = !syntax || text_equal(syntax->word, "-masm=att");
    unit->optimises = is_optimised(unit->command);
    EACH (token, &unit->tokens->list) {
        if (token->in_directive)
            continue;
        if (token_is(unit->tokens, token, "memdebug_takes_x86_64_assembly"))
            unit->takes_assembly = known_syntax;
        unit->is_aarch64 |= token_is(unit->tokens, token, "memdebug_takes_aarch64_assembly");
        if (token_is(unit->tokens, token, "memdebug_tables_follow")) {
            unit->tables_after = token + 1;
            return true;
        }
    }
    return false;
}

const char *unit_variable(struct unit *unit)
{
    return text_format("memdebug_%u", unit->variables++);
}

static unsigned line_of(CXSourceLocation location, CXSourceLocation fallback)
{
    unsigned line = 0;
    unsigned other = 0;
    return text_equal(libclang_place(location, &line), libclang_place(fallback, &other)) ? line
                                                                                         : other;
}

/* GCC gives the cleanup's call the line of the declaration. */
const char *unit_cleanup(const struct unit *unit, const struct cleanup *cleanup)
{
    CXSourceLocation here = cleanup->here;
    return text_format("\n# %u\n%s %s __attribute__((__cleanup__(%s)%s));\n# %u\n%s=%s;\n# %u\n",
                       line_of(cleanup->runs_at, here), cleanup->type, cleanup->name,
                       cleanup->function, unit->is_clang ? ",__nodebug__" : "",
                       line_of(cleanup->set_at, here), cleanup->name, cleanup->value,
                       line_of(here, here));
}

static void add_number(struct buffer *bytes, size_t number)
{
    for (int shift = 0; shift < 32; shift += 8)
        buffer_add(bytes, &(char){(char)(number >> shift)}, 1);
}

static size_t place_offset(struct unit *unit, const char *file, const char *function)
{
    struct name *known = names_enter_text(&unit->offsets, text_format("%s %s", function, file));
    if (!known->value) {
        const char *mapped = command_mapped_file(unit->command, file);
        known->value = unit->sites.size + 1;
        buffer_add(&unit->sites, mapped, strlen(mapped) + 1);
        buffer_puts(&unit->sites, function);
        buffer_add(&unit->sites, "\0\0", 3);
    }
    return known->value - 1;
}

/* A member's own place is its name. */
static CXSourceLocation location_of(const struct node *node)
{
    return clang.getCursorLocation(node->cursor);
}

size_t unit_add_place(struct unit *unit, const struct body *body, const struct node *at)
{
    return place_offset(unit, libclang_place(location_of(at), NULL), body->name);
}

size_t unit_add_site(struct unit *unit, const struct body *body, const struct node *at,
                     unsigned kind, const char *text)
{
    return unit_add_site_at(unit, body->name, at->cursor, kind, text);
}

size_t unit_add_site_at(struct unit *unit, const char *function, CXCursor at, unsigned kind,
                        const char *text)
{
    unsigned line = 0;
    size_t place = place_offset(unit, libclang_place(clang.getCursorLocation(at), &line), function);
    struct name *known =
        names_enter_text(&unit->offsets, text_format("%u %u %zu %s", kind, line, place, text));
    if (!known->value) {
        known->value = unit->sites.size + 1;
        buffer_add(&unit->sites, &(char){(char)kind}, 1);
        add_number(&unit->sites, line);
        add_number(&unit->sites, known->value - 1 - place);
        buffer_add(&unit->sites, text, strlen(text) + 1);
    }
    return known->value - 1;
}

static const char *source_line(struct unit *unit, const char *file, unsigned line)
{
    struct name *source = names_enter_text(&unit->sources, file);
    if (!source->value) {
        struct buffer text = {0};
        strings lines = {0};
        char *rest = file_is_regular(file) && file_read(file, &text) ? text.data : NULL;
        while (rest)
            PUSH(&lines, strsep(&rest, "\n"));
        PUSH(&unit->lines, lines);
        source->value = unit->lines.count;
    }
    const strings *lines = &unit->lines.items[source->value - 1];
    return line - 1 < lines->count ? lines->items[line - 1] : "";
}

const char *unit_spelling(struct unit *unit, const struct body *body, const struct node *node)
{
    enum {
        LONGEST_LINE = 400
    };
    unsigned line = 0;
    const char *text = body_copy(body, node);
    if (!text || strlen(text) > LONGEST_EXPRESSION)
        return "";
    const char *file = libclang_place(location_of(node), &line);
    const char *source = source_line(unit, file, line);
    return memmem(source, strnlen(source, LONGEST_LINE), text, strlen(text)) ? text : "";
}

static const char *string_literal(const struct buffer *bytes)
{
    struct buffer literal = {0};
    buffer_puts(&literal, "\"");
    for (size_t i = 0; i < bytes->size; i += strlen(bytes->data + i) + 1)
        buffer_printf(&literal, "%s\\000", text_escape(bytes->data + i));
    buffer_puts(&literal, "\"");
    return literal.data;
}

/* The references are weak, so that an object with no calls to check links without the runtime. */
static const char registration[] =
    "extern __typeof__(memdebug_add_unit) memdebug_add_unit __attribute__((__weak__)), "
    "memdebug_remove_unit __attribute__((__weak__)); "
    "__attribute__((__constructor__(101), " UNSEEN_FUNCTION ")) static void memdebug_load(void) "
    "{ if (memdebug_add_unit) memdebug_add_unit(&memdebug_unit); } "
    "__attribute__((__destructor__(101), " UNSEEN_FUNCTION ")) static void memdebug_unload(void) "
    "{ if (memdebug_remove_unit) memdebug_remove_unit(&memdebug_unit); } ";

static const char check_declaration[] = HELPER_FUNCTION
    "*memdebug_check(const volatile void *memdebug_at, __typeof__(sizeof 0) memdebug_size, "
    "const char *memdebug_site)";

static const char check_body[] =
    " { if (memdebug_unit.memdebug_check) memdebug_unit.memdebug_check(memdebug_at, memdebug_size, "
    "memdebug_site, __builtin_return_address(0)); return (void *)memdebug_at; } ";

#define CROSS_DECLARATION                                                                          \
    "__attribute__((__unused__, " UNSEEN_FUNCTION ")) static int memdebug_cross("                  \
    "unsigned char *memdebug_gate, unsigned long memdebug_value, const char *memdebug_site)"
#define EXIT_DECLARATION                                                                           \
    "__attribute__((__unused__, " UNSEEN_FUNCTION ")) static void "                                \
    "memdebug_exit(unsigned char *memdebug_state)"

static const char crossing_functions[] = CROSS_DECLARATION
    " { return *memdebug_gate && "
    "memdebug_unit.memdebug_cross ? memdebug_unit.memdebug_cross(memdebug_gate, memdebug_value, "
    "memdebug_site) : 0; } " EXIT_DECLARATION
    " { if (*memdebug_state) memdebug_cross(memdebug_gates, *memdebug_state, 0); } ";

static const char empty_answer[] =
    "__attribute__((__naked__, __no_stack_protector__, __no_split_stack__, " UNSEEN_FUNCTION
    ")) static void memdebug_ignore(void) { __asm__(\"ret $152\"); } ";

const char *unit_finish(struct unit *unit)
{
    if (!unit->sites.size && !unit->gate_names.size && !unit->traits)
        return "";
    edit_after(unit->changes, unit->tables_after,
               text_format(" static struct memdebug_unit memdebug_unit; "
                           "static unsigned char memdebug_gates[%zu], memdebug_loans[%zu]; "
                           "__extension__ static const char memdebug_sites[] = %s; "
                           "%s; " CROSS_DECLARATION "; " EXIT_DECLARATION ";",
                           unit->named_gates + 1, unit->loans + 1, string_literal(&unit->sites),
                           check_declaration));
    const char *fields = text_format(
        ".memdebug_ask = %s, .memdebug_gates = memdebug_gates, .memdebug_names = %s, "
        ".memdebug_loan_gates = memdebug_loans, .memdebug_loan_count = %zu, "
        ".memdebug_mask = %d, .memdebug_traits = %u",
        unit->takes_assembly ? "memdebug_ignore" : "0", string_literal(&unit->gate_names),
        unit->loans, MEMDEBUG_FILL_MASK,
        unit->traits |
            (unit->takes_assembly && unit->optimises ? MEMDEBUG_UNIT_HAS_SHORT_TESTS : 0));
    return text_format("%s%s%s%s%s__extension__ static struct memdebug_unit memdebug_unit = {%s}; ",
                       check_declaration, check_body, crossing_functions, registration,
                       unit->takes_assembly ? empty_answer : "", fields);
}
