#include "launcher/prepare.h"

#include "core/libclang.h"
#include "launcher/instrument.h"
#include "util/files.h"
#include "util/layout.h"

#include <string.h>
#include <unistd.h>

static bool passes_to_clang(const struct argument *argument, const char *flag)
{
    return text_equal(argument->flag, "-Xclang") && text_equal(argument->value, flag);
}

static strings preprocess_command(const struct command *command, const struct argument *source,
                                  const char *output)
{
    const unsigned dropped = ROLE_INPUTS | ROLE_LINK_FLAG | ROLE_OUTPUT | ROLE_STAGE |
                             ROLE_LANGUAGE | ROLE_DEPENDENCIES | ROLE_LISTING | ROLE_SIDE_OUTPUT;
    strings words = command_select(command, 0);
    /* First, so that none of the program's macros reach them. */
    STRINGS_ADD(&words, "-include", text_format("%s/memdebug/calls.h", layout_include_directory()),
                "-include", text_format("%s/memdebug/checked.h", layout_include_directory()));
    const struct argument *end = command->arguments.items + command->arguments.count;
    for (const struct argument *argument = command->arguments.items; argument < end; argument++) {
        /* CMake names the header beside its precompiled form, and -E would read it twice. */
        if (passes_to_clang(argument, "-include-pch") && argument + 2 < end &&
            passes_to_clang(argument + 2, "-include"))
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

units prepare_units(struct build *build, strings *failed)
{
    units found = {0};
    build->front_end_covered = !asks_for_warnings(&build->command);
    EACH (source, &build->command.arguments) {
        if (source->role != ROLE_C_SOURCE || options_exclude(build->options, source->word))
            continue;
        struct buffer text;
        const char *problem = preprocess(build, source, &text);
        if (problem) {
            PUSH(failed, text_format("%s: %s", source->word, problem));
            continue;
        }
        struct unit unit = {source, outline_read(&text, &build->options->wrappers), NULL};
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
    struct instrumentation job = {&build->command, &unit->outline, &build->options->wrappers,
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
    pid_t child = process_fork();
    if (child == 0)
        _exit(rewrite_to(build, unit, path));
    int result = process_wait(child);
    if (result == INSTRUMENT_CHANGED)
        build->rewritten[unit->source - build->command.arguments.items] = path;
    else if (result != INSTRUMENT_UNCHANGED)
        warn("%s: libclang %s, so the file is compiled without rewriting", unit->source->word,
             result > 128 ? "crashed (is the code nested very deeply?)" : "failed");
    return result == INSTRUMENT_CHANGED;
}
