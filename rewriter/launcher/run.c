#include "launcher/run.h"

#include "flags/response.h"
#include "util/files.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_COMMAND = 100000
};

/* Moves the words into a response file if they are many. */
static strings fit(const struct build *build, strings words)
{
    size_t skipped = build->command.compiler.count;
    strings arguments = {words.items + skipped, words.count - skipped, 0};
    if (!build->uses_response_files || strlen(strings_join(&arguments, " ")) < LONGEST_COMMAND)
        return words;
    struct buffer content = response_join(&arguments);
    strings fitted = command_select(&build->command, 0);
    PUSH(&fitted, text_format("@%s", scratch_file("arguments", &content)));
    return fitted;
}

pid_t run_start(const struct build *build, strings words, struct redirection redirection)
{
    words = fit(build, words);
    redirection.input = build->input;
    return process_start(&words, redirection);
}

pid_t run_start_on_originals(const struct build *build, strings words,
                             struct redirection redirection)
{
    strings whole = {0};
    if (build->plain_environment.count)
        PUSH(&whole, "env");
    strings_extend(&whole, &build->plain_environment);
    words = fit(build, words);
    strings_extend(&whole, &words);
    redirection.input = build->input;
    return process_start(&whole, redirection);
}

int run_plain(const struct build *build, struct redirection redirection)
{
    strings words = command_select(&build->command, ~0U);
    return process_wait(run_start_on_originals(build, words, redirection));
}

struct quiet_run run_quietly(const struct build *build, strings words)
{
    const char *log = scratch_path("log");
    struct redirection quiet = {.errors = log, .in_english = true};
    int status = process_wait(run_start(build, words, quiet));
    return (struct quiet_run){status, run_messages(log)};
}

const char *run_messages(const char *log)
{
    struct buffer messages;
    return file_read(log, &messages) ? messages.data : "";
}

void run_instead(const struct build *build)
{
    if (build->input)
        exit(run_plain(build, (struct redirection){0}));
    strings words = fit(build, command_select(&build->command, ~0U));
    process_become(&words);
}
