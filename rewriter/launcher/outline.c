#include "launcher/outline.h"

#include "launcher/markers.h"

#include <string.h>

enum {
    MAX_WRAPPER_TOKENS = 600,
    MAX_WRAPPER_LAYERS = 8
};

/* The bits of a name's value. */
enum {
    NAME_REWRITTEN = 1 << 0,
    NAME_ALLOCATES = 1 << 1,
    NAME_RELEASES = 1 << 2,
    NAME_SUGGESTIVE = 1 << 3,     /* it may be a wrapper if it is defined elsewhere */
    NAME_NOT_A_FUNCTION = 1 << 4, /* a keyword that takes parentheses */
    NAME_ATTRIBUTE = 1 << 5,
    NAME_NOT_IN_WRAPPERS = 1 << 6,
    NAME_SEEN = 1 << 7,
    NAME_SEEN_AGAIN = 1 << 8,
    NAME_FUNCTION = 1 << 9, /* declared as one, and not as a pointer to one */
    NAME_HOOK = 1 << 10,
    NAME_WRAPPER = NAME_REWRITTEN | NAME_ALLOCATES | NAME_RELEASES
};

/* What is known of the declaration at file scope that is being read. */
struct declaration {
    const struct token *first;
    struct name *name;
    bool in_libc, in_system_header, is_inline, is_static, has_initialiser, has_allocator_attribute;
    bool after_parameters; /* a { here would open a function's body */
};

struct reader {
    struct outline *outline;
    const struct tokens *tokens;
    struct names names;
    struct declaration current, last_named;
    const struct token *marker; /* the last line marker before the declaration */
};

static struct name *name_of(struct reader *reader, const struct token *token)
{
    return names_enter(&reader->names, reader->tokens->text + token->offset, token->size);
}

static void mark_all(struct reader *reader, const char *const *names, size_t bits)
{
    for (; *names; names++)
        names_enter_text(&reader->names, *names)->value |= bits;
}

static void seed_names(struct reader *reader, const strings *named_wrappers)
{
    for (size_t i = 0; i < function_count; i++)
        names_enter_text(&reader->names, functions[i].name)->value =
            NAME_REWRITTEN | (functions[i].traits & ALLOCATES ? NAME_ALLOCATES : 0) |
            (functions[i].traits & FREES ? NAME_RELEASES : 0);
    strings checked = checked_function_names();
    EACH (name, &checked)
        names_enter_text(&reader->names, *name)->value |= NAME_REWRITTEN;
    for (size_t i = 0; i < fortified_form_count; i++)
        names_enter_text(&reader->names, fortified_forms[i].name)->value = NAME_REWRITTEN;
    EACH (name, named_wrappers)
        names_enter_text(&reader->names, *name)->value |= NAME_WRAPPER;
    mark_all(reader, (const char *const[]){"for", "switch", NULL}, NAME_NOT_IN_WRAPPERS);
    mark_all(reader, (const char *const[]){"__attribute__", "__attribute", NULL},
             NAME_NOT_A_FUNCTION | NAME_ATTRIBUTE);
    mark_all(reader,
             (const char *const[]){"__asm__", "__asm", "asm", "__typeof__", "__typeof", "typeof",
                                   "_Alignas", "_Atomic", "void", "char", "int", NULL},
             NAME_NOT_A_FUNCTION);
}

static bool marker_is_libc(const struct tokens *tokens, const struct token *marker)
{
    return line_marker_is_system(tokens, marker) &&
           header_is_libc(line_marker_file(tokens, marker));
}

static void read_attribute(struct reader *reader, const struct token *open,
                           const struct token *close)
{
    for (const struct token *token = open; token < close; token++) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        const char *name = name_of(reader, token)->text;
        if (text_among(name, "malloc __malloc__") && token[1].kind == '(')
            PUSH(&reader->outline->deallocators, &token[1]);
        if (text_among(name, "malloc __malloc__ alloc_size __alloc_size__"))
            reader->current.has_allocator_attribute = true;
    }
}

static void read_parentheses(struct reader *reader, const struct token *open,
                             const struct token *close)
{
    struct declaration *current = &reader->current;
    const struct token *before = token_previous(reader->tokens, open);
    struct name *name = before->kind == TOKEN_NAME ? name_of(reader, before) : NULL;
    if (name && name->value & NAME_ATTRIBUTE) {
        read_attribute(reader, open, close);
        return;
    }
    current->after_parameters = true;
    if (name)
        name->value |= NAME_FUNCTION;
    /* void (*handler(int))(int), or void *(malloc)(size_t) */
    for (const struct token *token = open; token < close; token++)
        if ((!name || name->value & NAME_NOT_A_FUNCTION) && token->kind == TOKEN_NAME &&
            !token->in_directive)
            name = name_of(reader, token);
    if (current->name || !name || name->value & NAME_NOT_A_FUNCTION)
        return;
    current->name = name;
    current->in_system_header =
        reader->marker && line_marker_is_system(reader->tokens, reader->marker);
    current->in_libc = reader->marker && marker_is_libc(reader->tokens, reader->marker);
}

static void end_declaration(struct reader *reader)
{
    struct declaration *current = &reader->current;
    struct name *name = current->name;
    if (name && !current->in_libc && !text_starts(name->text, "memdebug_")) {
        if (current->has_allocator_attribute)
            name->value |= NAME_REWRITTEN | NAME_ALLOCATES;
        if (name_suggests_allocation(name->text) || name_suggests_release(name->text))
            name->value |= NAME_SUGGESTIVE;
    }
    if (name)
        reader->last_named = *current;
    *current = (struct declaration){0};
}

static void read_braces(struct reader *reader, const struct token *open, const struct token *close)
{
    struct declaration *current = &reader->current;
    if (current->first == open) { /* a K&R definition, after its parameters' declarations */
        *current = reader->last_named;
        reader->outline->has_old_style_definition = true;
    } else if (current->has_initialiser || !current->after_parameters) {
        return;
    }
    PUSH(&reader->outline->definitions,
         {.first = current->first,
          .open = open,
          .close = close,
          .name = current->name,
          .dormant = current->in_libc ||
                     ((current->is_static || current->in_system_header) && current->is_inline),
          .candidate = !current->in_libc});
    reader->outline->defines_malloc |= current->name && text_equal(current->name->text, "malloc") &&
                                       !current->is_static && !current->is_inline;
    end_declaration(reader);
}

static void read_token(struct reader *reader, const struct token *token)
{
    struct declaration *current = &reader->current;
    if (token->kind == ';' || token->kind == ',') {
        end_declaration(reader);
    } else if (token->kind == '=') {
        current->has_initialiser = true;
    } else if (token->kind == TOKEN_NAME) {
        const struct name *name = name_of(reader, token);
        current->is_static |= text_equal(name->text, "static");
        current->is_inline |= text_among(name->text, "inline __inline __inline__");
        current->after_parameters &= (name->value & NAME_ATTRIBUTE) != 0;
    }
}

static void read_declarations(struct reader *reader)
{
    const struct tokens *tokens = reader->tokens;
    for (const struct token *token = tokens->list.items; token->kind != TOKEN_END; token++) {
        if (token_is_line_marker(token)) {
            reader->marker = token;
            reader->outline->from_clang |= token_is(tokens, token + 2, "\"<command line>\"");
        }
        if (token->in_directive)
            continue;
        if (!reader->current.first)
            reader->current.first = token;
        if (token->kind != '(' && token->kind != '{' && token->kind != '[') {
            read_token(reader, token);
            continue;
        }
        const struct token *close = token_closer(tokens, token);
        if (close->kind == TOKEN_END)
            return;
        if (token->kind == '(')
            read_parentheses(reader, token, close);
        else if (token->kind == '{')
            read_braces(reader, token, close);
        token = close;
    }
}

static void mark_mentions(struct reader *reader)
{
    EACH (token, &reader->tokens->list) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        struct name *name = name_of(reader, token);
        if (!(name->value & NAME_SEEN) && name_suggests_hook(name->text))
            name->value |= NAME_HOOK;
        name->value |= name->value & NAME_SEEN ? NAME_SEEN_AGAIN : NAME_SEEN;
    }
}

/* Calls in an inline function that nothing uses would be listed as sites never reached. */
static void settle_dormant(struct reader *reader)
{
    EACH (definition, &reader->outline->definitions)
        if (definition->candidate &&
            (!definition->name || definition->name->value & NAME_SEEN_AGAIN))
            definition->dormant = false;
}

static size_t names_called(struct reader *reader, const struct definition *definition)
{
    size_t bits = 0;
    for (const struct token *token = definition->open; token < definition->close; token++) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        if (token_after_parentheses(reader->tokens, token)->kind != '(')
            continue;
        size_t value = name_of(reader, token)->value;
        char before = token_previous(reader->tokens, token)->kind;
        bool may_be_pointer = before == '.' || before == '>' || !(value & NAME_FUNCTION);
        bits |= value & NAME_HOOK && may_be_pointer ? NAME_WRAPPER : value;
    }
    return bits & NAME_SUGGESTIVE ? bits | NAME_WRAPPER : bits;
}

/* The bits that a function earns if it could be a wrapper. The parser has the last word. */
static size_t wrapper_bits(struct reader *reader, const struct definition *definition)
{
    if (definition->dormant || definition->close - definition->open > MAX_WRAPPER_TOKENS)
        return 0;
    bool returns_value = false;
    for (const struct token *token = definition->open; token < definition->close; token++)
        returns_value |= token_is(reader->tokens, token, "return") && token[1].kind != ';';
    size_t called = names_called(reader, definition);
    size_t bits = called & (returns_value ? NAME_ALLOCATES : NAME_RELEASES);
    return bits && !(called & NAME_NOT_IN_WRAPPERS) ? bits | NAME_REWRITTEN : 0;
}

static void find_candidates(struct reader *reader)
{
    EACH (definition, &reader->outline->definitions)
        if (definition->name)
            definition->name->value &= ~(size_t)NAME_SUGGESTIVE;
    bool grew = true;
    for (unsigned layer = 0; grew && layer < MAX_WRAPPER_LAYERS; layer++) {
        grew = false;
        EACH (definition, &reader->outline->definitions) {
            size_t bits = definition->name ? wrapper_bits(reader, definition) : 0;
            if (bits && bits & ~definition->name->value) {
                definition->name->value |= bits;
                grew = true;
            }
        }
    }
    EACH (definition, &reader->outline->definitions)
        definition->candidate =
            !definition->dormant && names_called(reader, definition) & NAME_REWRITTEN;
}

struct outline outline_read(const struct buffer *preprocessed, const strings *named_wrappers)
{
    struct outline outline = {.tokens = tokens_read(preprocessed)};
    struct reader reader = {.outline = &outline, .tokens = &outline.tokens};
    seed_names(&reader, named_wrappers);
    read_declarations(&reader);
    mark_mentions(&reader);
    settle_dormant(&reader);
    /* The runtime would call back into an allocator that was rewritten. */
    if (!outline.defines_malloc)
        find_candidates(&reader);
    return outline;
}

bool outline_parses(const struct outline *outline, const struct definition *definition,
                    bool everything)
{
    return definition->candidate ||
           (everything && !definition->dormant && !outline->defines_malloc);
}

bool outline_needs_parse(const struct outline *outline, bool everything)
{
    EACH (definition, &outline->definitions)
        if (outline_parses(outline, definition, everything))
            return true;
    return false;
}
