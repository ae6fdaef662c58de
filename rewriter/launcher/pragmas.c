#include "launcher/pragmas.h"

#include "launcher/markers.h"
#include "util/files.h"
#include "util/names.h"

#include <stdlib.h>
#include <string.h>

/* The macros that GCC's target and optimize pragmas can change. */
static const char changeable_macros[] =
    "__AVX* __SSE* __SSSE3__ __MMX* __FMA* __F16C__ __BMI* __POPCNT__ __LZCNT__ __ABM__ __AES__ "
    "__VAES__ __PCLMUL__ __VPCLMULQDQ__ __SHA__ __GFNI__ __ADX__ __RDRND__ __RDSEED__ __CRC32__ "
    "__MOVBE__ __XOP__ __XSAVE* __AMX* __RTM__ __CLWB__ __CLFLUSHOPT__ __PRFCHW__ __FSGSBASE__ "
    "__tune_* __ARM_FEATURE_* __ARM_NEON* __ARM_ARCH* __FP_FAST_FMA* __BIGGEST_ALIGNMENT__ "
    "__OPTIMIZE* __NO_INLINE__ __FAST_MATH__ __FINITE_MATH_ONLY__ __NO_MATH_ERRNO__";

/* A name's value in the table of macros, if it is not the index of its #define's first token. */
enum {
    NEVER_DEFINED,
    UNDEFINED
};

struct supplier {
    const struct tokens *tokens;
    struct names macros;
    struct names supplied; /* the value is the pragma that last got the macro */
    bool used;             /* a pragma named something that was a macro at some time */
};

static bool is_directive(const struct tokens *tokens, const struct token *token, const char *name)
{
    return token->starts_line && token->kind == '#' && token_is(tokens, token + 1, name);
}

static const struct token *last_of_line(const struct token *token)
{
    while (!token[1].starts_line)
        token++;
    return token;
}

static const char *directive_text(const struct tokens *tokens, const struct token *first)
{
    return tokens_join(tokens, first, last_of_line(first) + 1);
}

static bool may_expand(const struct tokens *tokens, const struct token *token)
{
    if (!is_directive(tokens, token, "pragma") || token[2].starts_line)
        return false;
    /* -E has expanded OpenMP's already, and the others are common and never expand. */
    return !text_among(token_text(tokens, token + 2), "omp STDC message") &&
           !text_among(token_text(tokens, token + 3), "diagnostic visibility");
}

bool pragmas_may_use_macros(const struct tokens *tokens)
{
    EACH (token, &tokens->list)
        if (may_expand(tokens, token))
            return true;
    return false;
}

/* The files that the line markers name. */
static strings files_read(const struct tokens *tokens, bool with_system_headers)
{
    struct names seen = {0};
    strings files = {0};
    EACH (token, &tokens->list) {
        if (!token_is_line_marker(token))
            continue;
        struct name *file = names_enter_text(&seen, line_marker_file(tokens, token));
        if (!file->value && (with_system_headers || !line_marker_is_system(tokens, token)))
            PUSH(&files, file->text);
        file->value = true;
    }
    return files;
}

/* Has no tokens if the file cannot be read, as "<built-in>" cannot. */
static struct tokens tokens_of(const char *file)
{
    struct buffer text = {0};
    if (file_is_regular(file) && !file_read(file, &text))
        text = (struct buffer){0};
    return tokens_read(&text);
}

/* The first changeable macro that any of the files names, or NULL. */
static const char *find_changeable(const strings *files)
{
    EACH (file, files) {
        struct tokens tokens = tokens_of(*file);
        EACH (token, &tokens.list)
            if (text_starts(tokens.text + token->offset, "__") &&
                text_among(token_text(&tokens, token), changeable_macros))
                return token_text(&tokens, token);
    }
    return NULL;
}

/* -dD does not show what pop_macro restores, so the files themselves are searched. */
static bool may_pop_supplied(struct supplier *supplier, const char *file)
{
    static const char pop[] = "pop_macro";
    struct tokens tokens = tokens_of(file);
    EACH (token, &tokens.list) {
        const char *at = memmem(tokens.text + token->offset, token->size, pop, strlen(pop));
        if (!at)
            continue;
        at += strlen(pop);
        at += strspn(at, " (\\");
        if (*at != '"' || names_enter(&supplier->supplied, at + 1, strcspn(at + 1, "\\\""))->value)
            return true;
    }
    return false;
}

static struct name *macro_named(struct supplier *supplier, const struct token *token)
{
    return names_enter(&supplier->macros, supplier->tokens->text + token->offset, token->size);
}

/* Returns NULL, or what cannot be supplied. */
static const char *supply(struct supplier *supplier, const struct token *pragma, edits *changes)
{
    const struct tokens *tokens = supplier->tokens;
    struct buffer before = {0};
    struct buffer after = {0};
    VECTOR(const struct token *) lines = {0};
    PUSH(&lines, pragma);
    for (size_t i = 0; i < lines.count; i++) {
        for (const struct token *token = lines.items[i] + 2; !token->starts_line; token++) {
            if (token->kind == '#' && token[1].kind == '#' && !token[1].starts_line)
                return "a macro that pastes tokens";
            const struct name *macro = macro_named(supplier, token);
            if (text_among(macro->text, "__COUNTER__ __LINE__ __INCLUDE_LEVEL__"))
                return macro->text;
            struct name *supplied = names_enter_text(&supplier->supplied, macro->text);
            if (macro->value == NEVER_DEFINED || supplied->value == pragma->offset)
                continue;
            supplied->value = pragma->offset;
            supplier->used = true;
            buffer_printf(&before, "#undef %s\n", macro->text);
            if (macro->value == UNDEFINED)
                continue;
            const struct token *definition = &tokens->list.items[macro->value];
            buffer_printf(&before, "%s\n", directive_text(tokens, definition));
            buffer_printf(&after, "\n#undef %s", macro->text);
            PUSH(&lines, definition);
        }
    }
    edit_before(changes, pragma, buffer_text(&before));
    edit_after(changes, last_of_line(pragma), buffer_text(&after));
    return NULL;
}

static void erase_directive(const struct token *first, edits *changes)
{
    const struct token *last = last_of_line(first);
    struct token whole = {.offset = first->offset,
                          .size = last->offset + last->size - first->offset};
    edit_replace(changes, &whole, "");
}

/* Puts the numbering right again after a pragma that has grown by some lines. */
static void restore_line(const struct tokens *tokens, const struct token *marker,
                         const struct token *pragma, edits *changes)
{
    unsigned long line = strtoul(token_text(tokens, marker + 1), NULL, 10);
    for (size_t i = marker->offset; i < pragma->offset; i++)
        line += tokens->text[i] == '\n';
    edit_after(changes, last_of_line(pragma),
               text_format("\n# %lu %s%s", line, token_text(tokens, marker + 2),
                           line_marker_is_system(tokens, marker) ? " 3" : ""));
}

const char *pragmas_supply_macros(const struct tokens *tokens, edits *changes)
{
    struct supplier supplier = {.tokens = tokens};
    const struct token *marker = NULL;
    EACH (token, &tokens->list) {
        bool defines = is_directive(tokens, token, "define");
        if (token_is_line_marker(token)) {
            marker = token;
        } else if ((defines || is_directive(tokens, token, "undef")) && !token[2].starts_line) {
            macro_named(&supplier, token + 2)->value =
                defines ? (size_t)(token - tokens->list.items) : UNDEFINED;
            erase_directive(token, changes);
        } else if (marker && may_expand(tokens, token)) {
            const char *obstacle = supply(&supplier, token, changes);
            if (obstacle)
                return text_format("a pragma depends on %s", obstacle);
            restore_line(tokens, marker, token, changes);
        }
    }
    strings files = files_read(tokens, true);
    EACH (file, &files)
        if (supplier.used && may_pop_supplied(&supplier, *file))
            return "a pragma uses a macro that pop_macro may have changed";
    return NULL;
}

const char *pragmas_hidden_from_preprocessor(const struct buffer *text)
{
    if (!strstr(text->data, "#pragma GCC target") && !strstr(text->data, "#pragma GCC optimize"))
        return NULL;
    struct tokens tokens = tokens_read(text);
    strings files = files_read(&tokens, false);
    bool in_project = false;
    EACH (token, &tokens.list) {
        if (token_is_line_marker(token))
            in_project = !line_marker_is_system(&tokens, token);
        if (!in_project || !is_directive(&tokens, token, "pragma") ||
            !token_is(&tokens, token + 2, "GCC") ||
            !text_among(token_text(&tokens, token + 3), "target optimize"))
            continue;
        const char *macro = find_changeable(&files);
        if (!macro)
            return NULL;
        return text_format(
            "it names %s, which #pragma GCC %s can change unseen by the preprocessor", macro,
            token_text(&tokens, token + 3));
    }
    return NULL;
}
