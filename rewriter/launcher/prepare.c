#include "launcher/prepare.h"

#include "core/libclang.h"
#include "launcher/instrument.h"
#include "util/files.h"
#include "util/layout.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static strings preprocess_command(const struct command *command, const struct argument *source,
                                  const char *output)
{
    const unsigned dropped = ROLE_INPUTS | ROLE_LINK_FLAG | ROLE_OUTPUT | ROLE_STAGE |
                             ROLE_LANGUAGE | ROLE_DEPENDENCIES | ROLE_LISTING | ROLE_SIDE_OUTPUT;
    strings words = command_select(command, 0);
    /* First, so that none of the program's macros reach it. */
    STRINGS_ADD(&words, "-include",
                text_format("%s/memdebug/launched.h", layout_include_directory()));
    const struct argument *end = command->arguments.items + command->arguments.count;
    for (const struct argument *argument = command->arguments.items; argument < end; argument++) {
        /* CMake names the header beside its precompiled form, and -E would read it twice. */
        if (argument_is_for_clang(argument, "-include-pch") && argument + 2 < end &&
            argument_is_for_clang(argument + 2, "-include"))
            argument++;
        else if (!(argument->role & dropped))
            argument_append(&words, argument);
    }
    STRINGS_ADD(&words, "-E", "-xc", source->word, "-o", output);
    return words;
}

/* Some optional warnings, such as -Wmisleading-indentation, need the original text. */
static bool asks_for_warnings(const struct command *command)
{
    EACH (argument, &command->arguments)
        if (argument->role == ROLE_OTHER && text_among(argument->word, "-W* -pedantic* --*") &&
            !text_starts(argument->word, "-Wno-"))
            return true;
    return false;
}

/* Returns NULL, or why there is no text. */
static const char *preprocess(struct build *build, const struct argument *source,
                              struct buffer *text)
{
    struct stat status;
    if (!build->input && stat(source->word, &status) == 0 && S_ISFIFO(status.st_mode))
        return "it is a pipe, which can be read only once";
    const char *path = scratch_path("preprocessed.i");
    strings command = preprocess_command(&build->command, source, path);
    if (!build->front_end_covered)
        PUSH(&command, "-w");
    struct quiet_run preprocessor = run_quietly(build, command);
    if (process_wait(preprocessor.child) != 0)
        return "the compiler cannot preprocess it";
    if (!file_read(path, text))
        return text_format("it cannot be read after preprocessing: %s", file_error());
    build->front_end_covered &= run_was_silent(preprocessor) &&
                                !strstr(text->data, "diagnostic warning") &&
                                !strstr(text->data, "diagnostic error");
    return NULL;
}

static void remark(struct build *build, const struct argument *source, const char *text)
{
    buffer_printf(&build->remarks, "memrewrite: warning: %s: %s\n", source->word, text);
}

static void give_up(struct build *build, const struct argument *source, const char *cause)
{
    remark(build, source, text_format("%s, so it is compiled without rewriting", cause));
}

units prepare_units(struct build *build)
{
    units found = {0};
    build->front_end_covered = !asks_for_warnings(&build->command);
    EACH (source, &build->command.arguments) {
        if (source->role != ROLE_C_SOURCE || options_exclude(build->options, source->word))
            continue;
        struct buffer text;
        const char *problem = preprocess(build, source, &text);
        if (problem) {
            give_up(build, source, problem);
            continue;
        }
        struct unit unit = {source, outline_read(&text, &build->options->wrappers), NULL};
        if (unit.outline.defines_malloc)
            remark(build, source,
                   "it defines its own malloc, whose blocks memdebug cannot check; "
                   "build with the C library's malloc to have them checked");
        build->is_clang = unit.outline.from_clang;
        build->front_end_covered &= !build->is_clang;
        if (build->front_end_covered)
            outline_expose_system_macros(&unit.outline, &text);
        if (unit.outline.has_candidates || *build->runtime_options)
            PUSH(&found, unit);
    }
    return found;
}

/* Runs in a child, so that a crash in libclang costs only this file's file and line numbers. */
static int rewrite_to(const struct build *build, const struct unit *unit, const char *path)
{
    struct instrumentation job = {&build->command, &unit->outline, build->options,
                                  build->runtime_options};
    struct buffer text = {0};
    struct buffer probe = {0};
    enum instrument_result result = instrument(&job, &text, &probe);
    if ((text.size && !file_write(path, &text)) || (probe.size && !file_write(unit->probe, &probe)))
        die("cannot write %s: %s", path, file_error());
    return (int)result;
}

bool prepare_rewrite(struct build *build, struct unit *unit)
{
    /* The compiler names its outputs after this file, so it keeps the source's stem. */
    const char *stem = path_stem(unit->source->word);
    const char *path = scratch_path(text_format("%s.i", stem));
    unit->probe = scratch_path("probe.i");
    if (unit->outline.has_candidates)
        libclang_load();
    const char *log = scratch_path("log");
    pid_t child = process_fork_with_log(log);
    if (child == 0)
        _exit(rewrite_to(build, unit, path));
    int result = process_wait(child);
    buffer_puts(&build->remarks, run_messages(log));
    if (result == INSTRUMENT_CHANGED)
        build->rewritten[unit->source - build->command.arguments.items] = path;
    else if (result != INSTRUMENT_UNCHANGED)
        give_up(build, unit->source,
                result > 128 ? "libclang crashed (is the code nested very deeply?)"
                             : "libclang failed");
    return result == INSTRUMENT_CHANGED;
}
