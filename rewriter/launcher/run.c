#include "launcher/run.h"

#include "flags/response.h"
#include "util/files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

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

int run_plain(const struct build *build, struct redirection redirection)
{
    strings words = {0};
    if (build->plain_environment.count)
        PUSH(&words, "env");
    strings_extend(&words, &build->plain_environment);
    strings command = fit(build, command_select(&build->command, ~0U));
    strings_extend(&words, &command);
    redirection.input = build->input;
    return process_run(&words, redirection);
}

struct quiet_run run_quietly(const struct build *build, strings words)
{
    const char *log = scratch_path("log");
    return (struct quiet_run){run_start(build, words, (struct redirection){.errors = log}), log};
}

bool run_was_silent(struct quiet_run run)
{
    struct stat log;
    return stat(run.log, &log) == 0 && log.st_size == 0;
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
