/* This works on tokens alone, so that it needs no parse, and covers what libclang cannot read. */
#include "launcher/roots.h"

#include "util/names.h"

/* The bits of a name's value. */
enum {
    NAME_SMALL = 1 << 0, /* a specifier that, with its like, makes a type too small for a pointer */
    NAME_CONST = 1 << 1,
    NAME_KEYWORD = 1 << 2, /* any other that does not name a type */
    NAME_TAG = 1 << 3,
    NAME_TAKES_OPERAND = 1 << 4, /* followed by parentheses that are no part of the declarator */
    NAME_NO_VARIABLE = 1 << 5,
    NAME_RESERVED = (1 << 6) - 1,
    NAME_SEEN = 1 << 6,
    NAME_SEEN_AGAIN = 1 << 7,
    NAME_CALLED = 1 << 8,
    NAME_SET = 1 << 9,
    NAME_SET_AGAIN = 1 << 10,
    NAME_SHARED = 1 << 11 /* its address may be taken, or a member's */
};

struct finder {
    const struct tokens *tokens;
    struct names names;
    edits *changes;
};

struct specifiers {
    bool is_static, is_const, is_wide, is_variable;
};

struct declarator {
    const struct token *name, *end;
    bool is_pointer, is_array, is_const;
};

static struct name *name_of(struct finder *finder, const struct token *token)
{
    return names_enter(&finder->names, finder->tokens->text + token->offset, token->size);
}

static size_t bits_of(struct finder *finder, const struct token *token)
{
    return token->kind == TOKEN_NAME ? name_of(finder, token)->value : 0;
}

static size_t keyword_bits(const char *word)
{
    static const struct {
        size_t bits;
        const char *words;
    } keywords[] = {
        {NAME_SMALL, "void char short int float double signed unsigned _Bool"},
        {NAME_CONST, "const __const __const__ constexpr"},
        {NAME_KEYWORD, "static volatile __volatile__ restrict __restrict __restrict__ __thread "
                       "_Thread_local __extension__ sizeof"},
        {NAME_TAG, "struct union enum"},
        {NAME_TAKES_OPERAND, "__attribute__ __attribute __asm__ __asm asm __typeof__ __typeof "
                             "typeof typeof_unqual _Alignas alignas _Atomic _BitInt"},
        {NAME_NO_VARIABLE, "typedef extern register"},
    };
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (text_among(word, keywords[i].words))
            return keywords[i].bits;
    return 0;
}

/* The next token, or the one after the brackets that this one opens. */
static const struct token *skip(const struct tokens *tokens, const struct token *token)
{
    bool opens = token->kind == '(' || token->kind == '[' || token->kind == '{';
    return token_next(tokens, opens ? token_closer(tokens, token) : token);
}

/* Whether the name, with any indexes and members, is followed by =. */
static bool is_set(const struct tokens *tokens, const struct token *name)
{
    const struct token *token = token_next(tokens, name);
    while (token->kind == '[' || token->kind == '.' || token->kind == ')')
        token = skip(tokens, token->kind == '.' ? token_next(tokens, token) : token);
    return token->kind == '=' && token[1].kind != '=';
}

static bool is_address_taken(const struct tokens *tokens, const struct token *name)
{
    const struct token *token = token_previous(tokens, name);
    while (token->kind == '(')
        token = token_previous(tokens, token);
    return token->kind == '&' && token[-1].kind != '&';
}

static void note_uses(struct finder *finder)
{
    EACH (token, &finder->tokens->list) {
        if (token->kind != TOKEN_NAME || token->in_directive)
            continue;
        struct name *name = name_of(finder, token);
        name->value |= name->value ? NAME_SEEN_AGAIN : NAME_SEEN | keyword_bits(name->text);
        char before = token_previous(finder->tokens, token)->kind;
        if (before == '.' || (before == '>' && token[-2].kind == '-'))
            continue;
        char after = token_next(finder->tokens, token)->kind;
        if (after == '(')
            name->value |= NAME_CALLED;
        if (after == '.' || is_address_taken(finder->tokens, token))
            name->value |= NAME_SHARED;
        if (!(name->value & NAME_SET_AGAIN) && is_set(finder->tokens, token))
            name->value |= name->value & NAME_SET ? NAME_SET_AGAIN : NAME_SET;
    }
}

/* Skips attributes, a tag and the members after struct, union or enum. */
static const struct token *skip_tagged_type(struct finder *finder, const struct token *token)
{
    const struct tokens *tokens = finder->tokens;
    token = token_next(tokens, token);
    while (bits_of(finder, token) & NAME_TAKES_OPERAND)
        token = skip(tokens, token_next(tokens, token));
    if (token->kind == TOKEN_NAME)
        token = token_next(tokens, token);
    return token->kind == '{' ? skip(tokens, token) : token;
}

/* Returns the token after the name and whatever belongs to it. */
static const struct token *read_name(struct finder *finder, const struct token *token,
                                     struct specifiers *specifiers, struct declarator *declarator)
{
    size_t bits = bits_of(finder, token);
    const struct token *next = token_next(finder->tokens, token);
    specifiers->is_static |= token_is(finder->tokens, token, "static");
    specifiers->is_variable &= !(bits & NAME_NO_VARIABLE);
    if (bits & NAME_CONST)
        *(declarator->is_pointer ? &declarator->is_const : &specifiers->is_const) = true;
    if (bits & NAME_TAG) {
        specifiers->is_wide = true;
        return skip_tagged_type(finder, token);
    }
    if (bits & NAME_TAKES_OPERAND) {
        specifiers->is_wide |= !declarator->name;
        return next->kind == '(' ? skip(finder->tokens, next) : next;
    }
    if (!(bits & NAME_RESERVED)) {
        specifiers->is_wide |= declarator->name != NULL; /* that was a type */
        declarator->name = token;
    }
    return next;
}

/* The first declarator comes with the specifiers. `end` is the first token that is part of neither.
 */
static struct declarator read_declarator(struct finder *finder, const struct token *token,
                                         struct specifiers *specifiers)
{
    const struct tokens *tokens = finder->tokens;
    struct declarator declarator = {0};
    for (size_t depth = 0;;) {
        if (token->kind == TOKEN_NAME) {
            token = read_name(finder, token, specifiers, &declarator);
        } else if (token->kind == '*') {
            declarator.is_pointer = true;
            declarator.is_const = false;
            token = token_next(tokens, token);
        } else if (token->kind == '(' && token_next(tokens, token)->kind == '*') {
            depth++;
            token = token_next(tokens, token);
        } else if (token->kind == ')' && depth) {
            depth--;
            token = token_next(tokens, token);
        } else if (token->kind == '[' || token->kind == '(') {
            declarator.is_array |= token->kind == '[';
            specifiers->is_variable &= token->kind == '[' || declarator.is_pointer;
            token = skip(tokens, token);
            /* After a function's parameters, a plain name starts a K&R declaration. */
            if (token->kind == TOKEN_NAME && !(bits_of(finder, token) & NAME_TAKES_OPERAND) &&
                declarator.name)
                break;
        } else {
            break;
        }
    }
    declarator.end = token;
    return declarator;
}

/* Keeping a variable keeps all that its initialiser names, which might not be there to link. */
static bool names_something(struct finder *finder, const struct token *token,
                            const struct token *end)
{
    for (; token < end; token = token_next(finder->tokens, token))
        if (token->kind == TOKEN_NAME && !(bits_of(finder, token) & NAME_RESERVED) &&
            token[-1].kind != '.')
            return true;
    return false;
}

static bool must_keep(struct finder *finder, const struct specifiers *specifiers,
                      const struct declarator *declarator, const struct token *initialiser_end)
{
    if (!specifiers->is_variable || !declarator->name)
        return false;
    size_t bits = bits_of(finder, declarator->name);
    bool has_room = declarator->is_pointer || declarator->is_array || specifiers->is_wide;
    bool is_const = declarator->is_pointer ? declarator->is_const : specifiers->is_const;
    /* What is called is a function, or else is read. */
    if (!has_room || is_const || bits & NAME_CALLED)
        return false;
    if (names_something(finder, declarator->end, initialiser_end))
        return bits & NAME_SET_AGAIN;
    /* Code may count on a variable that is never set, to drop a call that would not link. */
    bool is_set = bits & (declarator->end->kind == '=' ? NAME_SET_AGAIN : NAME_SET);
    return is_set || bits & NAME_SHARED || (declarator->is_array && bits & NAME_SEEN_AGAIN) ||
           !specifiers->is_static;
}

/* Returns the token at which the declaration ends, or a function's body starts. */
static const struct token *read_declaration(struct finder *finder, const struct token *token)
{
    struct specifiers specifiers = {.is_variable = true};
    for (;;) {
        struct declarator declarator = read_declarator(finder, token, &specifiers);
        token = declarator.end;
        if (token->kind == '=')
            while (token->kind != ',' && token->kind != ';' && token->kind != TOKEN_END)
                token = skip(finder->tokens, token);
        if (token->kind != ',' && token->kind != ';')
            return token;
        if (must_keep(finder, &specifiers, &declarator, token))
            edit_before(finder->changes, declarator.end, " __attribute__((__used__))");
        if (token->kind == ';')
            return token;
        token = token_next(finder->tokens, token);
    }
}

static void read_statics(struct finder *finder, const struct token *token, const struct token *end)
{
    for (; token < end; token++) {
        if (token->in_directive || !token_is(finder->tokens, token, "static"))
            continue;
        const struct token *before = token_previous(finder->tokens, token);
        if (!(bits_of(finder, before) & NAME_CONST))
            read_declaration(finder, token);
    }
}

/* When the optimiser sees the whole program, any variable at file scope may become static. */
static void read_everything(struct finder *finder)
{
    const struct tokens *tokens = finder->tokens;
    for (const struct token *token = tokens->list.items; token->kind != TOKEN_END;) {
        if (token->in_directive) {
            token++;
            continue;
        }
        token = read_declaration(finder, token);
        while (token->kind != ';' && token->kind != '{' && token->kind != TOKEN_END &&
               token->kind != TOKEN_NAME)
            token = skip(tokens, token);
        if (token->kind == TOKEN_NAME) /* K&R parameters are no variables of the file's */
            while (token->kind != '{' && token->kind != TOKEN_END)
                token = skip(tokens, token);
        if (token->kind == '{')
            read_statics(finder, token, token_closer(tokens, token));
        token = skip(tokens, token);
    }
}

void roots_keep(const struct command *command, const struct tokens *tokens, edits *changes)
{
    const struct argument *level = command_find(command, "-O* --optimize*");
    bool whole_program = command_find(command, "-flto -flto=* -fwhole-program") != NULL;
    if (!whole_program && (!level || text_equal(level->word, "-O0")))
        return;
    struct finder finder = {.tokens = tokens, .changes = changes};
    note_uses(&finder);
    if (whole_program)
        read_everything(&finder);
    else
        read_statics(&finder, tokens->list.items, tokens->list.items + tokens->list.count);
}
