#include "launcher/instrument.h"

#include "core/edits.h"
#include "core/nested.h"
#include "core/sites.h"

#include <memdebug/calls.h>
#include <stdlib.h>
#include <string.h>

/* Our constructors must not show in the program's coverage or profile. */
#define CONSTRUCTOR                                                                                \
    "__attribute__((__constructor__(101), __nodebug__, __no_instrument_function__, "               \
    "__no_profile_instrument_function__)) static void"

struct rewriting {
    const struct instrumentation *job;
    const struct tokens *tokens;
    edits edits;
    struct buffer registered;
    bool *accounted;         /* for each token, whether it is known what it means */
    const char *object_size; /* the builtin that _FORTIFY_SOURCE uses, or NULL */
    bool fortifies_members;
};

static bool mentions(const struct tokens *tokens, const char *text)
{
    return memmem(tokens->text, tokens->text_size, text, strlen(text)) != NULL;
}

static void detect_fortification(struct rewriting *rewriting)
{
    const struct tokens *tokens = rewriting->tokens;
    if (mentions(tokens, "__builtin_dynamic_object_size"))
        rewriting->object_size = "__builtin_dynamic_object_size";
    else if (mentions(tokens, "_chk") && mentions(tokens, "__builtin_object_size"))
        rewriting->object_size = "__builtin_object_size";
    rewriting->fortifies_members = !mentions(tokens, ", 1 > 1)");
}

/* Line markers hold the real name; __FILE__ has been through the prefix maps. */
static const char *mapped_file(const struct command *command, const char *file)
{
    const char *mapped = file;
    EACH (argument, &command->arguments) {
        if (!text_among(argument->word, "-fmacro-prefix-map=* -ffile-prefix-map=*"))
            continue;
        const char *from = strchr(argument->word, '=') + 1;
        const char *to = strrchr(from, '=');
        if (to && strncmp(file, from, (size_t)(to - from)) == 0)
            mapped = text_format("%s%s", to + 1, file + (to - from));
    }
    return mapped;
}

/* The first two arguments of every runtime call. */
static const char *describe(const struct rewriting *rewriting, const struct site *site)
{
    unsigned line = 0;
    const char *file = libclang_place(clang.getCursorLocation(site->cursor), &line);
    return text_format(
        "\"%s\\000%s\\000%s\\000%s\", %u", text_escape(mapped_file(rewriting->job->command, file)),
        text_escape(site->caller), text_escape(site->member ? site->member : site->type),
        site->wrapper ? text_escape(site->name) : "",
        (line & (MEMDEBUG_DETAILED - 1)) | MEMDEBUG_DETAILED);
}

static const char *room(const struct rewriting *rewriting, const struct site *site,
                        const char *destination)
{
    if (destination && site->member)
        return text_format("sizeof(%s)", destination);
    if (!destination || !rewriting->object_size)
        return "~(0 * sizeof(char))";
    return text_format("%s(%s, %d)", rewriting->object_size, destination,
                       site->function->traits & STRING && rewriting->fortifies_members);
}

static void rewrite_library_call(struct rewriting *rewriting, struct site *site,
                                 const struct call_text *call)
{
    const char *extra = "";
    if (site->function->traits & WRITES) {
        const char *destination = call_text_destination(rewriting->tokens, call, site->function);
        extra = text_format("%s, ", room(rewriting, site, destination));
        site->member = destination ? site->member : NULL;
    }
    edit_replace(&rewriting->edits, call->name, text_format("memdebug_%s", site->function->name));
    edit_after(&rewriting->edits, call->open,
               text_format("%s, %s", describe(rewriting, site), extra));
    const struct fortified *form = fortified_named(site->name);
    if (!form || call->argument_ends.count <= form->first_extra + form->extra_count)
        return;
    const struct token *const *ends = call->argument_ends.items + form->first_extra - 1;
    for (const struct token *token = ends[0]; token < ends[form->extra_count];
         token = token_next(rewriting->tokens, token))
        edit_replace(&rewriting->edits, token, "");
}

static void bracket_wrapper_call(struct rewriting *rewriting, const struct site *site,
                                 const struct call_text *call)
{
    const struct token *close = call_text_close(call);
    const char *place = describe(rewriting, site);
    const char *before = text_format("(memdebug_enter(%s), ", place);
    const char *after = text_format(", memdebug_leave(%s))", place);
    if (site->wrapper == WRAPPER_ALLOCATING) {
        before = text_format("((__typeof__(%s))memdebug_at(%s, %s",
                             tokens_join(rewriting->tokens, call->first, close + 1), place, before);
        after = ")))";
    } else if (site->wrapper == WRAPPER_LIKELY_ALLOCATING) {
        /* A compound literal among the arguments would end with the new block. */
        if (strchr(tokens_join(rewriting->tokens, call->open, close), '{'))
            return;
        before = text_format("(__extension__({ __auto_type memdebug_result = %s", before);
        after = text_format("); memdebug_leave(%s); memdebug_result; }))", place);
    }
    edit_before(&rewriting->edits, call->first, before);
    edit_after(&rewriting->edits, close, after);
}

static unsigned offset_of(const struct site *site)
{
    unsigned offset = 0;
    clang.getFileLocation(clang.getCursorLocation(site->cursor), NULL, NULL, NULL, &offset);
    return offset;
}

static int compare_sites(const void *left, const void *right)
{
    unsigned one = offset_of(left);
    unsigned other = offset_of(right);
    return (one > other) - (one < other);
}

static void rewrite_site(struct rewriting *rewriting, struct site *site)
{
    const struct token *name = tokens_at(rewriting->tokens, offset_of(site));
    if (!name || rewriting->accounted[name - rewriting->tokens->list.items])
        return;
    rewriting->accounted[name - rewriting->tokens->list.items] = true;
    struct call_text call;
    if (site->kind > SITE_WRAPPER_CALL || site->relabelled ||
        !call_text_read(rewriting->tokens, name, site->parentheses, &call))
        return;
    if (site->function)
        rewrite_library_call(rewriting, site, &call);
    else
        bracket_wrapper_call(rewriting, site, &call);
    bool allocates =
        site->function ? site->function->traits & ALLOCATES : site->wrapper == WRAPPER_ALLOCATING;
    if (allocates && !site->in_wrapper)
        buffer_printf(&rewriting->registered, "{%s}, ", describe(rewriting, site));
    if (site->mistake && !command_find(rewriting->job->command, "-w")) {
        unsigned line = 0;
        const char *file = libclang_place(clang.getCursorLocation(site->cursor), &line);
        tell_at(file, line, "warning", site->mistake);
    }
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

static strings parser_flags(const struct instrumentation *job)
{
    strings flags = {0};
    bool is_c23 = mentions(&job->outline->tokens, "memdebug_compiled_as_c23");
    STRINGS_ADD(&flags, "-undef", "-nostdinc",
                is_c23 ? "-std=gnu2x" : command_standard(job->command));
    EACH (argument, &job->command->arguments)
        if (text_among(argument->word, "-fms-extensions -fblocks -fshort-wchar"))
            PUSH(&flags, argument->word);
    if (!job->outline->from_clang)
        STRINGS_ADD(&flags, "-D_Float32=float", "-D_Float64=double", "-D_Float32x=double",
                    "-D_Float64x=long double", "-D_Float128=long double", "-D_Float16=float",
                    "-D__float128=long double", "-D__float80=long double", "-D_Decimal32=float",
                    "-D_Decimal64=double", "-D_Decimal128=long double",
                    "-D__builtin_va_arg_pack()=0", "-D__builtin_va_arg_pack_len()=0");
    return flags;
}

static bool rewrite_calls(struct rewriting *rewriting)
{
    static const char unit_name[] = "/memrewrite/preprocessed.c";
    const struct instrumentation *job = rewriting->job;
    struct buffer skeleton = outline_skeleton(job->outline);
    strings flags = parser_flags(job);
    CXTranslationUnit unit = libclang_parse(unit_name, &skeleton, &flags, 0);
    if (!unit)
        return false;
    struct sites sites = sites_find(unit, (struct site_rules){true, true, job->named_wrappers});
    detect_fortification(rewriting);
    rewriting->accounted = nested_function_uses(rewriting->tokens);
    if (sites.list.count)
        qsort(sites.list.items, sites.list.count, sizeof(struct site), compare_sites);
    EACH (site, &sites.list)
        rewrite_site(rewriting, site);
    tell_hidden_calls(rewriting, unit, unit_name);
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

/* Line 0 keeps the constructors out of the line table, and flag 3 keeps them free of warnings. */
static void append_constructors(const struct rewriting *rewriting, struct buffer *text)
{
    const struct token *first = rewriting->tokens->list.items;
    bool named = rewriting->tokens->list.count > 3 && first[2].kind == TOKEN_LITERAL;
    buffer_printf(text, "\n# 0 %s 3\n", named ? token_text(rewriting->tokens, first + 2) : "\"\"");
    if (*rewriting->job->runtime_options)
        buffer_puts(text, instrument_options(rewriting->job->runtime_options));
    if (rewriting->registered.size)
        buffer_printf(text,
                      CONSTRUCTOR " memdebug_list_sites(void) { "
                                  "static const struct memdebug_site sites[] = {%s}; "
                                  "memdebug_register_sites(sites, sizeof sites / sizeof *sites); }",
                      rewriting->registered.data);
    buffer_puts(text, "\n");
}

/* Clang defines these again for preprocessed text, though the program may have undefined them. */
static void forget_system_names(struct rewriting *rewriting)
{
    size_t second_line = strcspn(rewriting->tokens->text, "\n") + 1;
    edit_insert(&rewriting->edits, second_line, "#undef linux\n#undef unix\n#undef i386\n");
}

enum instrument_result instrument(const struct instrumentation *job, struct buffer *rewritten,
                                  struct buffer *probe)
{
    struct rewriting rewriting = {.job = job, .tokens = &job->outline->tokens};
    if (job->outline->has_candidates && !rewrite_calls(&rewriting))
        return INSTRUMENT_FAILED;
    if (!rewriting.edits.count && !*job->runtime_options)
        return INSTRUMENT_UNCHANGED;
    if (job->outline->from_clang)
        forget_system_names(&rewriting);
    *rewritten = edits_apply(&rewriting.edits, rewriting.tokens);
    append_constructors(&rewriting, rewritten);
    if (rewriting.edits.count && !job->outline->from_clang)
        *probe = outline_probe(job->outline, &rewriting.edits);
    return INSTRUMENT_CHANGED;
}
