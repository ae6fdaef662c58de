/* The user must see the diagnostics of the plain build, and rewritten, preprocessed text draws
 * other ones. So the rewritten text is compiled in silence, and a "witness", the plain command with
 * its output thrown away, speaks for it.
 *
 * A witness doubles the work. It is left out when cheaper runs prove that it would say nothing:
 * -fsyntax-only on the originals for the front end, the real compilation for the later passes, and
 * with GCC a probe for the functions whose calls were changed. */
#include "launcher/build.h"

#include "launcher/prepare.h"
#include "util/files.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static bool links(const struct build *build)
{
    return !command_count(&build->command, ROLE_STAGE);
}

/* Also writes the dependency files, which a preprocessed source would not give. */
static strings front_end_command(const struct build *build)
{
    unsigned dropped = links(build) ? ROLE_LINK_INPUT | ROLE_LINK_FLAG : 0;
    strings words = command_select(&build->command, ~dropped);
    PUSH(&words, "-fsyntax-only");
    return words;
}

static strings witness_command(const struct build *build)
{
    strings words = command_select(&build->command, ~(unsigned)(ROLE_OUTPUT | ROLE_DEPENDENCIES));
    /* The linker takes the lines in its messages from debug information. */
    if (!links(build))
        PUSH(&words, "-g0");
    STRINGS_ADD(&words, "-o", scratch_path(path_base(command_output(&build->command))));
    return words;
}

static strings probe_command(const struct build *build, const struct unit *unit)
{
    const unsigned kept = ROLE_OTHER | ROLE_DIALECT | ROLE_TARGET;
    strings words = command_select(&build->command, kept);
    /* These would be about the bodies that the probe lacks. The other runs cover them. */
    STRINGS_ADD(&words, "-Wno-unused-function", "-Wno-unused-parameter", "-Wno-unused-variable",
                "-Wno-unused-const-variable", "-Wno-attributes", "-Wno-return-type",
                "-Wno-old-style-declaration", "-g0", "-S", unit->probe, "-o",
                scratch_path("probe.s"));
    return words;
}

static strings real_command(const struct build *build, bool with_warnings)
{
    strings words = command_select(&build->command, 0);
    unsigned dropped = ROLE_LANGUAGE | ROLE_LISTING | ROLE_READING;
    /* They are written already, and ccache would put back those of an earlier build. */
    if (!command_count(&build->command, ROLE_OTHER_SOURCE))
        dropped |= ROLE_DEPENDENCIES;
    const char *language = "none";
    EACH (argument, &build->command.arguments) {
        const char *rewritten = build->rewritten[argument - build->command.arguments.items];
        const char *wanted = rewritten ? "cpp-output" : argument->language;
        if (argument->role & ROLE_INPUTS && !text_equal(wanted, language))
            STRINGS_ADD(&words, "-x", language = wanted);
        if (rewritten)
            PUSH(&words, rewritten);
        else if (!(argument->role & dropped))
            argument_append(&words, argument);
    }
    if (build->is_clang)
        STRINGS_ADD(&words, "-Qunused-arguments", "-Wno-everything", "-Wpass-failed",
                    "-Wattribute-warning", "-Winline-asm");
    if (!with_warnings)
        PUSH(&words, "-w");
    return words;
}

static bool can_prove_silence(const struct build *build)
{
    const struct command *command = &build->command;
    if (command_count(command, ROLE_OTHER_SOURCE | ROLE_HEADER | ROLE_LATE_WARNING))
        return false;
    if (build->is_clang || command_find(command, "-w"))
        return true;
    /* Optimisation carries warnings from one function into another, and the comments that excuse a
     * fall-through are gone from preprocessed text. */
    const struct argument *level = command_find(command, "-O*");
    return (!level || text_equal(level->word, "-O0")) &&
           !command_find(command, "-W -Wextra -Wimplicit-fallthrough* -flto*");
}

static bool probes_are_silent(const struct build *build, const units *changed)
{
    EACH (unit, changed) {
        if (!file_exists(unit->probe) || command_find(&build->command, "-w"))
            continue;
        struct quiet_run probe = run_quietly(build, probe_command(build, unit));
        if (process_wait(probe.child) != 0 || !run_was_silent(probe))
            return false;
    }
    return true;
}

/* The original is known to compile, so the build must not fail on our account. */
static int recover(const struct build *build)
{
    struct quiet_run again = run_quietly(build, real_command(build, false));
    if (process_wait(again.child) == 0)
        return 0;
    const char *plain_log = scratch_path("log");
    int status = run_plain(build, (struct redirection){.errors = plain_log});
    if (status == 0)
        warn("the rewritten code does not compile, so the original is compiled instead:\n%.2000s",
             run_messages(again.log));
    else /* the output cannot be written */
        fputs(run_messages(plain_log), stderr);
    return status;
}

/* Side outputs such as -save-temps go where they always do, so here the two must take turns. */
static int build_in_turn(const struct build *build)
{
    int status = run_plain(build, (struct redirection){.output = "/dev/null"});
    return status ? status : recover(build);
}

/* After a failure under -Werror, it would make the next build succeed. */
static void remove_output(const struct build *build)
{
    const char *path = command_output(&build->command);
    struct stat status;
    if (!text_equal(path, "-") && lstat(path, &status) == 0 && S_ISREG(status.st_mode))
        unlink(path);
}

static int build_beside_witness(const struct build *build, const units *changed, bool maybe_silent)
{
    const struct redirection heard = {.output = "/dev/null"};
    pid_t witness = maybe_silent ? 0 : run_start(build, witness_command(build), heard);
    struct quiet_run real = run_quietly(build, real_command(build, maybe_silent));
    if (!witness && !probes_are_silent(build, changed))
        witness = run_start(build, witness_command(build), heard);
    bool built = process_wait(real.child) == 0;
    if (!witness && built && run_was_silent(real))
        return 0;
    int status = process_wait(witness ? witness : run_start(build, witness_command(build), heard));
    if (status == 0)
        return built ? 0 : recover(build);
    if (built)
        remove_output(build);
    return status;
}

static int build_rewritten(struct build *build, units *candidates)
{
    const struct command *command = &build->command;
    bool in_turn = command_count(command, ROLE_SIDE_OUTPUT) || build->plain_environment.count;
    bool maybe_silent = !in_turn && can_prove_silence(build);
    struct quiet_run front_end = {0};
    if ((maybe_silent && !build->front_end_covered) ||
        (!in_turn && command_count(command, ROLE_DEPENDENCIES)))
        front_end = run_quietly(build, front_end_command(build));
    units changed = {0};
    EACH (unit, candidates)
        if (prepare_rewrite(build, unit))
            PUSH(&changed, *unit);
    bool parses = !front_end.child || process_wait(front_end.child) == 0;
    bool mixed = changed.count < command_count(command, ROLE_SOURCES);
    if (changed.count && mixed && command_count(command, ROLE_READING)) {
        buffer_puts(&build->remarks,
                    "memrewrite: warning: with -finput-charset or a precompiled header, sources "
                    "must be compiled with -c to be rewritten\n");
        changed.count = 0;
    }
    if (!changed.count)
        return run_plain(build, (struct redirection){0});
    if (in_turn || !parses)
        return build_in_turn(build);
    maybe_silent &= !front_end.child || run_was_silent(front_end);
    return build_beside_witness(build, &changed, maybe_silent);
}

/* GCC complains of stray bytes, and not of their cause. */
static void explain_failure(const struct command *command)
{
    EACH (source, &command->arguments) {
        struct stat status;
        struct buffer text;
        if (source->role == ROLE_C_SOURCE && !command_count(command, ROLE_READING) &&
            stat(source->word, &status) == 0 && S_ISREG(status.st_mode) &&
            file_read(source->word, &text) && encoding_problem(source->word, &text))
            complain("%s", encoding_problem(source->word, &text));
    }
}

int build_run(struct build *build)
{
    build->rewritten = (const char **)memory_new(build->command.arguments.count * sizeof(char *));
    units candidates = prepare_units(build);
    int status = candidates.count ? build_rewritten(build, &candidates)
                                  : run_plain(build, (struct redirection){0});
    /* Beside the compiler's errors, ours would only be their echo. */
    if (status == 0)
        fputs(buffer_text(&build->remarks), stderr);
    else
        explain_failure(&build->command);
    return status;
}
