/* The stages of a build:
 *
 *   preprocess   the real compiler settles macros, #if and include paths
 *   check        its front end reads the originals, for the diagnostics and dependency files
 *   rewrite      libclang parses the preprocessed text, and the checks are put in
 *   compile      the real compiler generates code from that text, with warnings off
 *
 * Checking and rewriting run side by side. Whatever a stage cannot handle is compiled plain. */
#include "launcher/build.h"

#include "core/libclang.h"
#include "launcher/compile.h"
#include "launcher/instrument.h"
#include "launcher/preprocess.h"
#include "util/files.h"

#include <stdio.h>
#include <unistd.h>

struct unit {
    const struct argument *source;
    struct outline outline;
};

typedef VECTOR(struct unit) units;

static void remark(struct build *build, const struct argument *source, const char *text)
{
    buffer_printf(&build->remarks, "memrewrite: warning: %s: %s\n", source->word, text);
}

static void give_up(struct build *build, const struct argument *source, const char *cause)
{
    remark(build, source, text_format("%s, so it is compiled without rewriting", cause));
}

static bool is_wanted(const struct build *build, const struct argument *argument)
{
    return argument->role == ROLE_C_SOURCE && !options_exclude(build->options, argument->word);
}

static units preprocess_sources(struct build *build)
{
    units found = {0};
    EACH (source, &build->command.arguments) {
        if (!is_wanted(build, source))
            continue;
        struct buffer text;
        const char *problem = preprocess(build, source, &text);
        if (problem) {
            give_up(build, source, problem);
            continue;
        }
        struct unit unit = {source, outline_read(&text, &build->options->wrappers)};
        if (unit.outline.defines_malloc)
            remark(build, source,
                   "it defines its own malloc, whose blocks memdebug cannot check; "
                   "build with the C library's malloc to have them checked");
        PUSH(&found, unit);
    }
    return found;
}

static strings check_command(const struct build *build)
{
    const struct command *command = &build->command;
    /* These record the command or its steps, so it must be the plain one. */
    if (command_find(command, "-MJ -gen-cdb-fragment-path -save-temps* --save-temps*"))
        return command_select(command, ~0U);
    unsigned dropped = ROLE_BACK_END;
    if (!command_count(command, ROLE_STAGE))
        dropped |= ROLE_LINK_INPUT | ROLE_LINK_FLAG;
    strings words = command_select(command, ~dropped);
    STRINGS_ADD(&words, "-fsyntax-only", build->is_clang ? "-Qunused-arguments" : NULL);
    return words;
}

/* Runs in a child, so that a crash in libclang costs only this file's checks. */
static int rewrite_to(const struct instrumentation *job, const char *path)
{
    struct buffer text = {0};
    enum instrument_result result = instrument(job, &text);
    if (text.size && !file_write(path, &text))
        die("cannot write %s: %s", path, file_error());
    return (int)result;
}

/* Fills in build->rewritten and returns whether it did. */
static bool rewrite(struct build *build, const struct unit *unit)
{
    /* The compiler names its outputs after this file. Only for .i does Clang's debug information
     * take the source's name from the first line. */
    const char *name = base_name(unit->source->word);
    const char *path = scratch_path(build->is_clang ? text_format("%s.i", path_stem(name)) : name);
    struct instrumentation job = {&build->command, &unit->outline, build->options,
                                  build->runtime_options};
    if (instrument_needs_libclang(&job))
        libclang_load();
    const char *log = scratch_path("log");
    pid_t child = process_fork_with_log(log);
    if (child == 0)
        _exit(rewrite_to(&job, path));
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

/* The flags that say how to read a source would act twice on the rewritten ones, or not at all on
 * the others. */
static bool can_share_command(struct build *build, size_t rewritten)
{
    const struct command *command = &build->command;
    if (rewritten == command_count(command, ROLE_SOURCES) || !command_count(command, ROLE_READING))
        return true;
    buffer_puts(&build->remarks, "memrewrite: warning: with -finput-charset or a precompiled "
                                 "header, sources must be compiled with -c to be rewritten\n");
    return false;
}

/* Returns whether there is rewritten text to compile. */
static bool rewrite_all(struct build *build, const units *sources)
{
    build->rewritten = (const char **)memory_new(build->command.arguments.count * sizeof(char *));
    size_t changed = 0;
    EACH (unit, sources)
        changed += rewrite(build, unit);
    return changed && can_share_command(build, changed);
}

/* Returns whether the sources compile with only their calls rewritten. */
static bool retry_with_calls(const struct build *build, const units *sources)
{
    struct options lower = *build->options;
    lower.level = LEVEL_CALLS;
    struct build retry = *build;
    retry.options = &lower;
    retry.remarks = (struct buffer){0}; /* they have been made once */
    return build->options->level > LEVEL_CALLS && rewrite_all(&retry, sources) &&
           !compile_rewritten(&retry);
}

/* The originals have passed the front end, so the build must not fail on our account. */
static int compile(struct build *build, const units *sources)
{
    const char *errors = compile_rewritten(build);
    if (!errors)
        return 0;
    bool recovered = retry_with_calls(build, sources);
    buffer_printf(&build->remarks,
                  "memrewrite: warning: the rewritten code does not compile, so %s:\n%.2000s\n",
                  recovered ? "only its calls are checked" : "the original is compiled instead",
                  errors);
    return recovered ? 0 : compile_originals(build);
}

static int run_stages(struct build *build)
{
    units sources = preprocess_sources(build);
    if (!sources.count)
        return run_plain(build, (struct redirection){0});
    pid_t check = run_start_on_originals(build, check_command(build),
                                         (struct redirection){.output = "/dev/null"});
    bool changed = rewrite_all(build, &sources);
    int status = process_wait(check);
    if (status != 0)
        return status;
    return changed ? compile(build, &sources) : compile_originals(build);
}

/* GCC complains of stray bytes, and not of their cause. */
static void explain_failure(const struct command *command)
{
    EACH (source, &command->arguments) {
        struct buffer text;
        if (source->role == ROLE_C_SOURCE && !command_count(command, ROLE_READING) &&
            file_is_regular(source->word) && file_read(source->word, &text) &&
            encoding_problem(source->word, &text))
            complain("%s", encoding_problem(source->word, &text));
    }
}

int build_run(struct build *build)
{
    int status = run_stages(build);
    /* Beside the compiler's errors, ours would only be their echo. */
    if (status == 0)
        fputs(buffer_text(&build->remarks), stderr);
    else
        explain_failure(&build->command);
    return status;
}
