#include "launcher/preprocess.h"

#include "launcher/pragmas.h"
#include "launcher/second_pass.h"
#include "util/files.h"
#include "util/installation.h"

#include <string.h>
#include <sys/stat.h>

/* These describe or match the file that Clang reads, whatever its line markers say. */
static const char flags_needing_source[] =
    "-fcoverage-mapping -fdebug-macro -gembed-source -fsanitize-ignorelist=* "
    "-fsanitize-blacklist=* -fprofile-list=* -fmodules";

struct request {
    struct build *build;
    const struct argument *source;
    strings extra_flags;
};

/* Both compilers hand these to their front end, but only when it has to preprocess. */
static const struct argument *flag_for_front_end(const struct command *command)
{
    EACH (argument, &command->arguments)
        if (text_among(argument->word, "-Wp,-f* -Wp,-m* -Wp,-O* -Wp,-std=*") ||
            (text_equal(argument->flag, "-Xpreprocessor") &&
             text_among(argument->value, "-f* -m* -O* -std=*")))
            return argument;
    return NULL;
}

static bool is_preprocessed(const struct request *request)
{
    const struct argument *source = request->source;
    return text_equal(source->language, "cpp-output") ||
           (text_equal(source->language, "none") && text_ends(source->word, ".i")) ||
           command_find(&request->build->command, "-fpreprocessed");
}

static strings preprocess_command(const struct request *request, const char *output)
{
    const struct command *command = &request->build->command;
    unsigned dropped = ROLE_INPUTS | ROLE_LINK_FLAG | ROLE_OUTPUT | ROLE_STAGE | ROLE_LANGUAGE |
                       ROLE_DEPENDENCIES | ROLE_LISTING | ROLE_FRONT_END | ROLE_BACK_END;
    strings words = command_select(command, 0);
    /* First, so that none of the program's macros reach it. */
    STRINGS_ADD(&words, "-include",
                text_format("%s/memdebug/launched.h", installed_include_directory()));
    strings_extend(&words, &request->extra_flags);
    if (is_preprocessed(request)) {
        dropped |= ROLE_MACRO | ROLE_SEARCH_PATH | ROLE_READING;
        STRINGS_ADD(&words, "-Ulinux", "-Uunix", "-Ui386");
    }
    const struct argument *end = command->arguments.items + command->arguments.count;
    for (const struct argument *argument = command->arguments.items; argument < end; argument++) {
        /* CMake names the header beside its precompiled form, and -E would read it twice. */
        if (argument_is_for_clang(argument, "-include-pch") && argument + 2 < end &&
            argument_is_for_clang(argument + 2, "-include"))
            argument++;
        else if (!(argument->role & dropped))
            argument_append(&words, argument);
    }
    STRINGS_ADD(&words, "-w", "-E", "-xc", request->source->word, "-o", output);
    return words;
}

static const char *run_preprocessor(const struct request *request, struct buffer *text)
{
    const char *path = scratch_path("preprocessed.i");
    if (run_quietly(request->build, preprocess_command(request, path)).status != 0)
        return "the compiler cannot preprocess it";
    if (!file_read(path, text))
        return text_format("it cannot be read after preprocessing: %s", file_error());
    return NULL;
}

/* Whether a project's copy of one of Valgrind's headers, known by its name or by a request that it
 * defines, was read, and our stand-in did not take over afterwards. */
static bool bypasses_stand_in(const struct buffer *text, const char *header, const char *request)
{
    const char *stand_in = text_format("/valgrind-compat/valgrind/%s\"", header);
    const char *copy = strstr(text->data, request);
    if (!copy)
        copy = strstr(text->data, text_format("/%s\" 1", header));
    if (!copy)
        copy = strstr(text->data, text_format("\"%s\" 1", header));
    return copy && !strstr(copy, stand_in);
}

static bool has_own_valgrind_header(const struct buffer *text)
{
    return bypasses_stand_in(text, "valgrind.h", "VG_USERREQ__RUNNING_ON_VALGRIND") ||
           bypasses_stand_in(text, "memcheck.h", "VG_USERREQ__MAKE_MEM_NOACCESS");
}

static const char *first_pass(struct request *request, struct buffer *text)
{
    const char *problem = run_preprocessor(request, text);
    if (problem || !request->build->options->pools || !has_own_valgrind_header(text))
        return problem;
    /* Once the stand-in has been read, the copy's include guard switches it off. */
    STRINGS_ADD(&request->extra_flags, "-include",
                text_format("%s/valgrind/memcheck.h", installed_pools_directory()));
    return run_preprocessor(request, text);
}

static const char *adapt_for_clang(struct request *request, struct buffer *text)
{
    const struct argument *flag = command_find(&request->build->command, flags_needing_source);
    if (flag)
        return text_format("%s needs the original text", flag->word);
    struct tokens tokens = tokens_read(text);
    edits changes = {0};
    const char *problem = NULL;
    if (pragmas_may_use_macros(&tokens)) {
        PUSH(&request->extra_flags, "-dD");
        problem = run_preprocessor(request, text);
        if (problem)
            return problem;
        tokens = tokens_read(text);
        problem = pragmas_supply_macros(&tokens, &changes);
    }
    second_pass_disarm(&tokens, &changes);
    *text = edits_apply(&changes, &tokens);
    return problem;
}

static const char *check_for_gcc(const struct request *request, const struct buffer *text)
{
    struct buffer original;
    if (is_preprocessed(request) && file_read(request->source->word, &original) &&
        strstr(original.data, "\n#define "))
        return "it is preprocessed already, but still defines macros";
    return pragmas_hidden_from_preprocessor(text);
}

const char *preprocess(struct build *build, const struct argument *source, struct buffer *text)
{
    struct stat status;
    if (!build->input && stat(source->word, &status) == 0 && S_ISFIFO(status.st_mode))
        return "it is a pipe, which can be read only once";
    const struct argument *flag = flag_for_front_end(&build->command);
    if (flag)
        return text_format("%s does not apply to preprocessed text", flag->word);
    struct request request = {.build = build, .source = source};
    const char *problem = first_pass(&request, text);
    if (problem)
        return problem;
    /* GCC writes it with a hyphen. */
    build->is_clang = strstr(text->data, "\n# 1 \"<command line>\"") != NULL;
    if (strstr(text->data, "typedef int memdebug_target_is_not_linux"))
        return "its target is not Linux";
    if (strstr(text->data, "__builtin_COLUMN"))
        return "__builtin_COLUMN needs the original text";
    return build->is_clang ? adapt_for_clang(&request, text) : check_for_gcc(&request, text);
}
