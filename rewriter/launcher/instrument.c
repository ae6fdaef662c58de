#include "launcher/instrument.h"

#include "accesses/accesses.h"
#include "core/nested.h"
#include "launcher/calls.h"
#include "launcher/roots.h"
#include "launcher/skeleton.h"

#include <stdlib.h>
#include <string.h>

#define CONSTRUCTOR "__attribute__((__constructor__(101), " UNSEEN_FUNCTION ")) static void"

struct rewriting {
    const struct instrumentation *job;
    const struct tokens *tokens;
    struct call_editor editor;
    struct buffer registered;
    const char *tables;        /* of the access checks */
    const struct site **sites; /* for each token, the one that it names */
    bool *accounted;           /* for each token, whether it is known what it means */
};

static unsigned offset_of(const struct site *site)
{
    return libclang_offset(clang.getCursorLocation(site->cursor));
}

/* The name of a hook can be a namesake too; the lower kind is the one to act on. */
static int compare_sites(const void *left, const void *right)
{
    const struct site *one = left;
    const struct site *other = right;
    if (offset_of(one) != offset_of(other))
        return offset_of(one) < offset_of(other) ? -1 : 1;
    return (int)one->kind - (int)other->kind;
}

static void rewrite_site(struct rewriting *rewriting, struct site *site)
{
    const struct token *name = tokens_at(rewriting->tokens, offset_of(site));
    if (!name || rewriting->accounted[name - rewriting->tokens->list.items])
        return;
    rewriting->accounted[name - rewriting->tokens->list.items] = true;
    rewriting->sites[name - rewriting->tokens->list.items] = site;
    unsigned line = 0;
    const char *file = libclang_place(clang.getCursorLocation(site->cursor), &line);
    if (site->kind > SITE_WRAPPER_CALL)
        return;
    if (site->relabelled || options_exclude(rewriting->job->options, file) ||
        !calls_rewrite(&rewriting->editor, site, name)) {
        site->kind = SITE_MISFIT;
        return;
    }
    bool allocates =
        site->function ? site->function->traits & ALLOCATES : site->wrapper == WRAPPER_ALLOCATING;
    if (allocates && !site->in_wrapper)
        buffer_printf(&rewriting->registered, "{%s}, ", calls_describe(&rewriting->editor, site));
    if (site->mistake && !command_find(rewriting->job->command, "-w"))
        tell_at(file, line, "warning", site->mistake);
}

/* libclang drops what it cannot parse, such as a nested function, and the calls in it. */
static void tell_hidden_calls(const struct rewriting *rewriting, CXTranslationUnit unit,
                              const char *unit_name)
{
    const struct tokens *tokens = rewriting->tokens;
    CXFile file = clang.getFile(unit, unit_name);
    EACH (definition, &rewriting->job->outline->definitions) {
        for (const struct token *token = definition->open;
             definition->candidate && token < definition->close; token++) {
            if (rewriting->accounted[token - tokens->list.items] || token->in_directive ||
                !call_text_guess(tokens, token))
                continue;
            unsigned line = 0;
            const char *name =
                libclang_place(clang.getLocationForOffset(unit, file, token->offset), &line);
            tell_at(name, line, "note",
                    text_format("'%s' was left alone: libclang cannot parse the code around it "
                                "(a nested function or another GCC extension?)",
                                token_text(tokens, token)));
        }
    }
}

/* After an error in a function's heading, libclang may not see that there is a function. */
static void tell_lost_functions(const struct instrumentation *job, const struct unit *accessing,
                                CXTranslationUnit unit, const char *unit_name)
{
    size_t next = 0;
    EACH (definition, &job->outline->definitions) {
        while (next < accessing->bodies.count && accessing->bodies.items[next] < definition->open)
            next++;
        if (definition->dormant || job->outline->defines_malloc ||
            (next < accessing->bodies.count && accessing->bodies.items[next] == definition->open))
            continue;
        CXSourceLocation location = clang.getLocationForOffset(unit, clang.getFile(unit, unit_name),
                                                               definition->open->offset);
        unsigned line = 0;
        const char *path = libclang_place(location, &line);
        if (!options_exclude(job->options, path) && !clang.Location_isInSystemHeader(location))
            tell_at(path, line, "note",
                    "the reads and writes of this function are not checked: libclang cannot parse "
                    "its heading");
    }
}

static strings parser_flags(const struct instrumentation *job)
{
    strings flags = {0};
    STRINGS_ADD(&flags, "-undef", "-nostdinc");
    if (!tokens_mention(&job->outline->tokens, "memdebug_compiled_as_c23")) {
        PUSH(&flags, command_standard(job->command));
    } else if (job->outline->has_old_style_definition) {
        /* GCC still takes these in C23, and libclang since version 15 does not. */
        PUSH(&flags, "-std=gnu17");
        libclang_imitate_c23_keywords(&flags);
    } else {
        PUSH(&flags, "-std=gnu2x");
    }
    EACH (argument, &job->command->arguments)
        if (text_among(argument->word, "-fms-extensions -fblocks -fshort-wchar"))
            PUSH(&flags, argument->word);
    if (!job->outline->from_clang)
        STRINGS_ADD(&flags, "-D_Float32=float", "-D_Float64=double", "-D_Float32x=double",
                    "-D_Float64x=long double", "-D_Float128=long double", "-D_Float16=float",
                    "-D__float128=long double", "-D__float80=long double", "-D_Decimal32=float",
                    "-D_Decimal64=double", "-D_Decimal128=long double",
                    "-D_Atomic(T)=volatile __typeof__(T)",
                    text_format("-D%s=volatile", ATOMIC_QUALIFIER), "-D__builtin_va_arg_pack()=0",
                    "-D__builtin_va_arg_pack_len()=0");
    return flags;
}

static bool checks_accesses(const struct instrumentation *job)
{
    return job->options->level >= LEVEL_ACCESSES;
}

bool instrument_needs_libclang(const struct instrumentation *job)
{
    return outline_needs_parse(job->outline, checks_accesses(job));
}

static bool rewrite_code(struct rewriting *rewriting)
{
    static const char unit_name[] = "/memrewrite/preprocessed.c";
    const struct instrumentation *job = rewriting->job;
    struct buffer skeleton = skeleton_of(job->outline, checks_accesses(job));
    strings flags = parser_flags(job);
    CXTranslationUnit unit = libclang_parse(unit_name, &skeleton, &flags, 0);
    if (!unit)
        return false;
    struct site_rules rules = {.checked_calls = true,
                               .wrapper_calls = true,
                               .hook_calls = true,
                               .table_checks = true,
                               .heap_only = job->options->level == LEVEL_CALLS,
                               .named_wrappers = &job->options->wrappers};
    struct sites sites = sites_find(unit, rules);
    calls_detect_fortification(&rewriting->editor);
    rewriting->accounted = nested_function_uses(rewriting->tokens);
    rewriting->sites =
        (const struct site **)memory_new(rewriting->tokens->list.count * sizeof(struct site *));
    if (sites.list.count)
        qsort(sites.list.items, sites.list.count, sizeof(struct site), compare_sites);
    EACH (site, &sites.list)
        rewrite_site(rewriting, site);
    tell_hidden_calls(rewriting, unit, unit_name);
    struct unit accessing = {.command = job->command,
                             .tokens = rewriting->tokens,
                             .changes = &rewriting->editor.edits,
                             .is_clang = job->outline->from_clang};
    if (checks_accesses(job)) {
        rewriting->tables =
            accesses_rewrite(&accessing, unit, skeleton.data, job->options, rewriting->sites);
        tell_lost_functions(job, &accessing, unit, unit_name);
    }
    return true;
}

const char *instrument_options(const char *runtime_options)
{
    return text_format(
        "extern int memdebug_built_in_options(const char *) __asm__(\"memdebug_default_options\") "
        "__attribute__((__visibility__(\"default\"))); " CONSTRUCTOR
        " memdebug_build_in_options(void) { memdebug_built_in_options(\"%s\"); } ",
        text_escape(runtime_options));
}

/* Even an empty list tells the runtime that rewritten code is present. That reference is weak, so
 * that an object with nothing to check still links without the runtime. */
static void append_registration(const struct rewriting *rewriting, struct buffer *text)
{
    if (rewriting->registered.size)
        buffer_printf(text,
                      CONSTRUCTOR " memdebug_list_sites(void) { "
                                  "static const struct memdebug_site sites[] = {%s}; "
                                  "memdebug_register_sites(sites, sizeof sites / sizeof *sites); }",
                      rewriting->registered.data);
    else
        buffer_puts(text, "extern __typeof__(memdebug_register_sites) memdebug_register_sites "
                          "__attribute__((__weak__)); " CONSTRUCTOR " memdebug_list_sites(void) { "
                          "if (memdebug_register_sites) memdebug_register_sites(0, 0); }");
}

/* Line 0 keeps the constructors out of the line table, and flag 3 keeps them free of warnings. */
static void append_constructors(const struct rewriting *rewriting, struct buffer *text)
{
    const struct token *first = rewriting->tokens->list.items;
    bool named = rewriting->tokens->list.count > 3 && first[2].kind == TOKEN_LITERAL;
    buffer_printf(text, "\n# 0 %s 3\n", named ? token_text(rewriting->tokens, first + 2) : "\"\"");
    if (*rewriting->job->runtime_options)
        buffer_puts(text, instrument_options(rewriting->job->runtime_options));
    append_registration(rewriting, text);
    buffer_puts(text, rewriting->tables);
    buffer_puts(text, "\n");
}

/* A file of data alone gets no constructor: it may be meant for objcopy. */
static bool has_code(const struct outline *outline)
{
    EACH (definition, &outline->definitions)
        if (!definition->dormant)
            return true;
    return false;
}

enum instrument_result instrument(const struct instrumentation *job, struct buffer *rewritten)
{
    struct rewriting rewriting = {.job = job, .tokens = &job->outline->tokens, .tables = ""};
    rewriting.editor = (struct call_editor){.command = job->command, .tokens = rewriting.tokens};
    if (instrument_needs_libclang(job) && !rewrite_code(&rewriting))
        return INSTRUMENT_FAILED;
    roots_keep(job->command, rewriting.tokens, &rewriting.editor.edits);
    bool needs_constructors = has_code(job->outline) || *job->runtime_options || *rewriting.tables;
    if (!needs_constructors && !rewriting.editor.edits.count)
        return INSTRUMENT_UNCHANGED;
    *rewritten = edits_apply(&rewriting.editor.edits, rewriting.tokens);
    if (needs_constructors)
        append_constructors(&rewriting, rewritten);
    return INSTRUMENT_CHANGED;
}
