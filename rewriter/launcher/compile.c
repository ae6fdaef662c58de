#include "launcher/compile.h"

#include "flags/response.h"

#include <stdio.h>
#include <string.h>

static void silence_warnings(const struct build *build, strings *words)
{
    PUSH(words, "-w");
    if (build->is_clang)
        STRINGS_ADD(words, "-Qunused-arguments", "-Wno-everything");
}

/* Clang's driver keeps these from a preprocessed source, but .incbin and __builtin_FILE use them.
 */
static void add_preprocessor_flags(const struct command *command, strings *words)
{
    EACH (argument, &command->arguments) {
        if (text_among(argument->flag, "-I --include-directory"))
            STRINGS_ADD(words, "-Xclang", text_format("-I%s", argument->value));
        if (text_among(argument->word, "-fmacro-prefix-map=* -ffile-prefix-map=*"))
            STRINGS_ADD(words, "-Xclang",
                        text_format("-fmacro-prefix-map%s", strchr(argument->word, '=')));
    }
}

/* Clang can copy its command line into the object. Ours names a temporary file, so the driver is
 * asked what it would record for the user's. */
static void add_recorded_command(const struct build *build, strings *words)
{
    static const char dry_run[] = " -###";
    if (!command_find(&build->command, "-frecord-* -grecord-*"))
        return;
    STRINGS_ADD(words, "-fno-record-command-line", "-gno-record-command-line");
    strings question = {0};
    strings_extend(&question, &build->given);
    PUSH(&question, dry_run + 1);
    const char *messages = run_quietly(build, question).messages;
    struct buffer text = {0};
    buffer_puts(&text, messages);
    strings answer = response_split(&text);
    for (size_t i = 1; i < answer.count; i++) {
        const char *line = answer.items[i];
        const char *ours = strstr(line, dry_run);
        if (ours && text_among(answer.items[i - 1], "-record-command-line -dwarf-debug-flags"))
            STRINGS_ADD(words, "-Xclang", answer.items[i - 1], "-Xclang",
                        text_format("%.*s%s", (int)(ours - line), line, ours + strlen(dry_run)));
    }
}

static strings rewritten_command(const struct build *build)
{
    strings words = command_select(&build->command, 0);
    unsigned dropped = ROLE_LANGUAGE | ROLE_LISTING | ROLE_READING | ROLE_FRONT_END;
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
    silence_warnings(build, &words);
    if (build->is_clang) {
        add_preprocessor_flags(&build->command, &words);
        add_recorded_command(build, &words);
    } else {
        STRINGS_ADD(&words, "-fno-diagnostics-show-caret", "-fdiagnostics-color=never");
    }
    return words;
}

/* Shows what the assembler and the linker said, and reports such as -fopt-info's. GCC's notes
 * survive -w: they repeat the front end's, or are about our code. */
static void pass_on(const char *messages)
{
    for (char *rest = text_format("%s", messages); rest && *rest;) {
        const char *line = strsep(&rest, "\n");
        bool is_note = strstr(line, ": note: ") || strstr(line, ": In function ") ||
                       text_ends(line, ": At top level:") ||
                       text_starts(line, "In file included from ") ||
                       text_starts(line, "                 from ");
        if (!is_note)
            fprintf(stderr, "%s\n", line);
    }
}

int compile_originals(const struct build *build)
{
    strings words = command_select(&build->command, ~(unsigned)ROLE_FRONT_END);
    silence_warnings(build, &words);
    return process_wait(run_start(build, words, (struct redirection){0}));
}

const char *compile_rewritten(const struct build *build)
{
    struct quiet_run run = run_quietly(build, rewritten_command(build));
    if (run.status != 0)
        return run.messages;
    pass_on(run.messages);
    return NULL;
}
