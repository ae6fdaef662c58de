#include "launcher/launcher.h"

#include "flags/response.h"
#include "launcher/build.h"
#include "launcher/configure.h"
#include "launcher/link.h"
#include "util/files.h"
#include "util/installation.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Set for our children, so that a second launcher further down the chain stands aside. */
static const char active_variable[] = "MEMREWRITE_ACTIVE";

/* The value that the command line gives a macro, or NULL. */
static const char *macro_value(const struct command *command, const char *name)
{
    const char *value = NULL;
    EACH (argument, &command->arguments) {
        if (argument->role != ROLE_MACRO || !text_starts(argument->value, name))
            continue;
        const char *rest = argument->value + strlen(name);
        if (text_among(argument->flag, "-U -Wp,-U --undefine-macro"))
            value = *rest ? value : NULL;
        else if (!*rest || *rest == '=')
            value = *rest ? rest + 1 : "1";
    }
    return value;
}

static const char *runtime_options(const struct options *options, const struct command *command)
{
    strings settings = {0};
    const char *validate = macro_value(command, "MEM_VALIDATE");
    if (validate)
        PUSH(&settings,
             text_format("validate=%s", text_among(validate, "0 off OFF") ? "off" : "on"));
    strings_extend(&settings, &options->runtime_options);
    return strings_join(&settings, ":");
}

/* These sanitizers replace malloc too, and would not see the runtime's blocks. */
static void refuse_rival_allocators(const struct command *command)
{
    static const char *const rivals[] = {"address", "hwaddress", "leak", "memory", "thread"};
    for (size_t i = 0; i < COUNT_OF(rivals); i++) {
        const char *listed = text_format("*=%s,* *,%s,* *=all,*", rivals[i], rivals[i]);
        bool enabled = false;
        EACH (argument, &command->arguments)
            if (text_among(argument->word, "-fsanitize=* -fno-sanitize=*") &&
                text_among(text_format("%s,", argument->word), listed))
                enabled = text_starts(argument->word, "-fsanitize=");
        if (enabled)
            die("-fsanitize=%s cannot be combined with memdebug, since each replaces malloc; "
                "use one at a time (-DMEMDEBUG_DISABLE turns memdebug off)",
                rivals[i]);
    }
}

static bool makes_code(const struct command *command)
{
    return !command_count(command, ROLE_NO_CODE) && command_count(command, ROLE_INPUTS);
}

/* The compiler refuses this, but only if it is given the source's own name. */
static bool overwrites_source(const struct command *command)
{
    const char *target = path_real(command_output(command));
    EACH (argument, &command->arguments) {
        const char *source = argument->role == ROLE_C_SOURCE ? path_real(argument->word) : NULL;
        if (target && source && text_equal(target, source))
            return true;
    }
    return false;
}

static bool may_rewrite(const struct command *command)
{
    const char *compiler = base_name(command->compiler.items[command->compiler.count - 1]);
    const struct argument *language = command_find(command, "-x");
    bool as_cplusplus = strstr(compiler, "++") && !(language && text_equal(language->value, "c"));
    return makes_code(command) && command_count(command, ROLE_C_SOURCE) && !as_cplusplus &&
           !command_find(command, "-ffreestanding") && !overwrites_source(command) &&
           (!link_is_final(command) || link_has_libc(command));
}

/* Otherwise Clang would warn that a search path is unused. */
static bool preprocesses(const struct command *command)
{
    EACH (argument, &command->arguments)
        if (argument->role & ROLE_SOURCES &&
            !text_among(path_extension(argument->word), ".s .i .ii .ll") &&
            !text_among(argument->language, "assembler *cpp-output ir"))
            return true;
    return false;
}

static void add_search_path(struct command *command, const char *flag, const char *path)
{
    PUSH(&command->arguments, {ROLE_SEARCH_PATH, flag, path, flag, path, "none"});
}

/* Ours are system directories, so that they stay out of -MMD lists and draw no warnings. */
static void add_search_paths(struct command *command, bool pools, bool enabled)
{
    if (!preprocesses(command))
        return;
    struct command old = *command;
    memset(&command->arguments, 0, sizeof command->arguments);
    if (pools && enabled)
        add_search_path(command, "-I", installed_pools_directory());
    EACH (argument, &old.arguments)
        PUSH(&command->arguments, *argument);
    /* Under /usr, the directory would show a cross or musl compiler the wrong C library. */
    const char *headers = installed_include_directory();
    if (!file_exists(path_absolute(headers, "stdlib.h")))
        add_search_path(command, "-idirafter", headers);
    if (enabled && !configure_is_test(command))
        add_search_path(command, "-idirafter", path_absolute(headers, "memdebug/libc-compat"));
}

/* Makes the output of -E depend on the settings, for the sake of caches: see the header. */
static void add_stamp(struct build *build)
{
    struct command *command = &build->command;
    if (!command_find(command, "-E") || !command_count(command, ROLE_C_SOURCE) ||
        !preprocesses(command) || command_count(command, ROLE_DEPENDENCIES) ||
        command_find(command, "-M -MM -P -dM -fpreprocessed"))
        return;
    const char *settings =
        text_format("%s %s", strings_join(&build->options->own_words, " "), build->runtime_options);
    const char *macro = text_format("MEMDEBUG_STAMP=\"<memrewrite %s>\"", text_escape(settings));
    PUSH(&command->arguments, {ROLE_MACRO, "-D", macro, "-D", macro, "none"});
    add_search_path(command, "-include",
                    path_absolute(installed_include_directory(), "memdebug/stamp.h"));
}

/* Link-time optimisation, which GCC does unasked, generates code and would warn about ours. */
static void silence_link_time_warnings(struct command *command)
{
    if (!command_count(command, ROLE_STAGE | ROLE_SOURCES))
        PUSH(&command->arguments, {ROLE_OTHER, "-w", NULL, "-w", "", "none"});
}

/* Several commands read the source, but a pipe can be read only once. */
static void keep_standard_input(struct build *build)
{
    if (!command_find(&build->command, "- /dev/stdin"))
        return;
    struct buffer text;
    if (!file_read_descriptor(STDIN_FILENO, &text))
        die("cannot read standard input: %s", file_error());
    build->input = scratch_file("input", &text);
}

/* GCC lists dependencies in the file that these name. Only the originals may be listed. */
static void hide_dependency_variables(struct build *build)
{
    static const char *const names[] = {"DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *value = getenv(names[i]);
        if (value)
            PUSH(&build->plain_environment, text_format("%s=%s", names[i], value));
        unsetenv(names[i]);
    }
}

/* With -c or -S each source stands alone: one that fails must not stop the others. */
static int build_each_source(const struct build *whole)
{
    int status = 0;
    EACH (source, &whole->command.arguments) {
        if (!(source->role & ROLE_SOURCES))
            continue;
        struct build build = *whole;
        memset(&build.command.arguments, 0, sizeof build.command.arguments);
        EACH (argument, &whole->command.arguments)
            if (argument == source ||
                (argument->role == ROLE_LANGUAGE ? argument < source
                                                 : !(argument->role & ROLE_SOURCES)))
                PUSH(&build.command.arguments, *argument);
        int own = build_run(&build);
        status = own > status ? own : status;
    }
    return status;
}

static int build_sources(struct build *build)
{
    const struct command *command = &build->command;
    hide_dependency_variables(build);
    if (!command_count(command, ROLE_STAGE) || command_count(command, ROLE_SOURCES) == 1)
        return build_run(build);
    /* One -o for several outputs is the compiler's to refuse. */
    return command_count(command, ROLE_OUTPUT) ? run_plain(build, (struct redirection){0})
                                               : build_each_source(build);
}

/* Clang takes every word after -- for a file, and we add flags at the end. */
static void drop_end_of_flags(strings *words)
{
    strings kept = {0};
    bool ended = false;
    EACH (word, words) {
        if (!ended && text_equal(*word, "--"))
            ended = true;
        else
            PUSH(&kept, ended && **word == '-' && (*word)[1] ? text_format("./%s", *word) : *word);
    }
    *words = kept;
}

int launcher_run(const struct options *options)
{
    const strings *given = &options->compiler_words;
    if (getenv(active_variable))
        process_become(given);
    setenv(active_variable, "1", 1);
    strings words = {0};
    const char *problem = response_expand(given, NULL, &words);
    if (problem)
        die("%s", problem);
    drop_end_of_flags(&words);
    struct build build = {.options = options,
                          .given = words,
                          .command = command_parse(&words, command_compiler_words(&words)),
                          .uses_response_files = words.count > given->count};
    struct command *command = &build.command;
    if (command->incomplete || !command->compiler.count)
        process_become(given);
    bool disabled = macro_value(command, "MEMDEBUG_DISABLE") != NULL;
    add_search_paths(command, options->pools, !disabled);
    if (disabled)
        run_instead(&build);
    build.runtime_options = runtime_options(options, command);
    add_stamp(&build);
    if (!makes_code(command))
        run_instead(&build);
    refuse_rival_allocators(command);
    keep_standard_input(&build);
    if (configure_is_test(command)) {
        if (link_is_final(command) && configure_needs_runtime(&build))
            link_add_runtime(command, options, "leaks=off");
        run_instead(&build);
    }
    silence_link_time_warnings(command);
    const char *support = NULL;
    if (link_is_final(command)) {
        support = link_add_runtime(command, options, build.runtime_options);
        build.runtime_options = ""; /* the link has them now */
    }
    bool lists_dependencies = link_is_final(command) && link_lists_dependencies(command);
    if (!support && !lists_dependencies && !may_rewrite(command))
        run_instead(&build);
    int status =
        may_rewrite(command) ? build_sources(&build) : run_plain(&build, (struct redirection){0});
    if (lists_dependencies)
        link_mend_dependencies(command, support);
    return status;
}
