#include "launcher/prepare.h"

#include "core/libclang.h"
#include "launcher/instrument.h"
#include "util/files.h"
#include "util/layout.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static strings preprocess_command(const struct command *command, const struct unit *unit,
                                  const char *output)
{
    const unsigned dropped = ROLE_INPUTS | ROLE_LINK_FLAG | ROLE_OUTPUT | ROLE_STAGE |
                             ROLE_LANGUAGE | ROLE_DEPENDENCIES | ROLE_LISTING | ROLE_SIDE_OUTPUT;
    strings words = command_select(command, 0);
    /* First, so that none of the program's macros reach it. */
    STRINGS_ADD(&words, "-include",
                text_format("%s/memdebug/launched.h", layout_include_directory()));
    if (unit->forces_pools)
        STRINGS_ADD(&words, "-include", text_format("%s/memcheck.h", layout_pools_directory()));
    const struct argument *end = command->arguments.items + command->arguments.count;
    for (const struct argument *argument = command->arguments.items; argument < end; argument++) {
        /* CMake names the header beside its precompiled form, and -E would read it twice. */
        if (argument_is_for_clang(argument, "-include-pch") && argument + 2 < end &&
            argument_is_for_clang(argument + 2, "-include"))
            argument++;
        else if (!(argument->role & dropped))
            argument_append(&words, argument);
    }
    STRINGS_ADD(&words, "-E", "-xc", unit->source->word, "-o", output);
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
static const char *preprocess(struct build *build, const struct unit *unit, struct buffer *text)
{
    struct stat status;
    if (!build->input && stat(unit->source->word, &status) == 0 && S_ISFIFO(status.st_mode))
        return "it is a pipe, which can be read only once";
    const char *path = scratch_path("preprocessed.i");
    strings command = preprocess_command(&build->command, unit, path);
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

/* A copy beside the source is found before any -I directory. Once the stand-in has been read, the
 * copy's include guard switches it off. */
static bool has_own_valgrind_header(const struct buffer *text)
{
    return (strstr(text->data, "/valgrind.h\" 1") || strstr(text->data, "\"valgrind.h\" 1")) &&
           !strstr(text->data, "/valgrind-compat/");
}

units prepare_units(struct build *build)
{
    units found = {0};
    build->front_end_covered = !asks_for_warnings(&build->command);
    EACH (source, &build->command.arguments) {
        if (source->role != ROLE_C_SOURCE || options_exclude(build->options, source->word))
            continue;
        struct buffer text;
        struct unit unit = {.source = source};
        const char *problem = preprocess(build, &unit, &text);
        unit.forces_pools = !problem && build->options->pools && has_own_valgrind_header(&text);
        if (unit.forces_pools)
            problem = preprocess(build, &unit, &text);
        if (problem) {
            give_up(build, source, problem);
            continue;
        }
        unit.outline = outline_read(&text, &build->options->wrappers);
        if (unit.outline.defines_malloc)
            remark(build, source,
                   "it defines its own malloc, whose blocks memdebug cannot check; "
                   "build with the C library's malloc to have them checked");
        build->is_clang = unit.outline.from_clang;
        build->front_end_covered &= !build->is_clang;
        if (build->front_end_covered)
            outline_expose_system_macros(&unit.outline, &text);
        if (unit.outline.has_candidates || unit.forces_pools || *build->runtime_options)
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
    if (result == INSTRUMENT_UNCHANGED && unit->forces_pools) {
        buffer_add(&text, unit->outline.tokens.text, unit->outline.tokens.text_size);
        result = INSTRUMENT_CHANGED;
    }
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
