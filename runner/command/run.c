/* memdebug run */
#include "command/command.h"
#include "command/pinpoint.h"
#include "command/results.h"
#include "data/finding.h"
#include "format/format.h"
#include "process/options.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/wait.h>

enum {
    DEFAULT_EXITCODE = 23,
    EXIT_CANNOT_EXECUTE = 126,
    EXIT_NOT_FOUND = 127
};

static const struct syntax SYNTAX = {
    "usage: memdebug run [OPTION...] -- COMMAND [ARGUMENT...]\n"
    "\n"
    "Runs COMMAND and gathers the findings of every process that it starts.\n"
    "\n"
    "  --pinpoint     run COMMAND again to find the write behind damage that was\n"
    "                 found after the fact, and the allocation stack of each leak\n"
    "  --report FILE  write the findings and a heap profile for 'memdebug report'\n"
    "\n"
    "Exit status: that of COMMAND. In place of 0 it is 23 if any process had a finding,\n"
    "and 2 if no process was instrumented.\n",
    "+:h",
    (const struct option[]){{"pinpoint", no_argument, NULL, 'p'},
                            {"report", required_argument, NULL, 'r'},
                            {"help", no_argument, NULL, 'h'},
                            {0}},
};

struct gathering {
    struct results results;
    json_t *replacements;
};

static void gather(json_t *record, void *context)
{
    struct gathering *gathering = context;
    json_t *best = pinpointed(gathering->replacements, record);
    results_add(best, &gathering->results);
    json_decref(best);
}

/* The command's own process has printed its findings, but a child's output may have been hidden. */
static void show_unseen_findings(struct results *results, pid_t command)
{
    const struct report *report = &results->report;
    for (size_t i = 0; i < report->error_count; i++) {
        const struct process *process = &report->processes[report->entries[i].process];
        json_t *finding = report_finding(report, i);
        bool seen = json_object_get(finding, "pinpointed") ||
                    (process->pid == command && !has_text(finding, "kind", "crash"));
        if (!seen) {
            say("from %s (process %lld):", process->program, process->pid);
            write_text_finding(stderr, finding, &results->sources);
        }
        json_decref(finding);
    }
}

static int status_for_findings(void)
{
    char *chosen = options_user_value("exitcode");
    int status = chosen ? (int)strtol(chosen, NULL, 10) : DEFAULT_EXITCODE;
    free(chosen);
    return status;
}

static int conclude(struct results *results, const struct job *job, char **command)
{
    const struct ending *ending = job->ending;
    if (!check_started(job, command))
        return ending->start_error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_EXECUTE;
    show_unseen_findings(results, ending->pid);
    if (ending->left_processes)
        warn("%s left processes running; what they find from now on is not gathered", command[0]);
    if (jobs_interruption() == SIGINT)
        exit_by_signal(SIGINT);
    bool instrumented = check_instrumented(results, command);
    if (WIFSIGNALED(ending->status))
        return 128 + WTERMSIG(ending->status);
    if (WEXITSTATUS(ending->status) != 0)
        return WEXITSTATUS(ending->status);
    if (!instrumented)
        return EXIT_MISUSE;
    size_t findings = results->report.error_count;
    if (findings == 0)
        return EXIT_SUCCESS;
    say("%s exited with 0, but its processes had %zu finding%s", command[0], findings,
        plural((long long)findings));
    return status_for_findings();
}

int command_run(int argc, char **argv)
{
    bool wants_pinpoint = false;
    const char *report_path = NULL;
    for (int option; (option = next_option(argc, argv, &SYNTAX)) != -1;)
        if (option == 'p')
            wants_pinpoint = true;
        else
            report_path = optarg;
    char **command = operands(argc, argv, "the command to run");

    struct gathering gathering = {0};
    results_open(&gathering.results, report_path);
    jobs_begin();
    char *options = options_from_user();
    char *chosen_profile = options_user_value("profile");
    if (report_path && !chosen_profile)
        options_set(&options, "profile", "sites");
    free(chosen_profile);
    struct launch launch = {
        .command = command,
        .options = options,
        .input = wants_pinpoint ? input_for_many_runs() : (struct input){.kind = INPUT_SHARED},
        .is_first_run = true,
        .in_foreground = true,
        .output = OUTPUT_INHERITED,
    };
    struct job job = job_run(&launch);
    if (wants_pinpoint)
        gathering.replacements = pinpoint(&job, &launch);
    job_read(&job, gather, &gathering);
    results_close(&gathering.results);
    int status = conclude(&gathering.results, &job, command);

    json_decref(gathering.replacements);
    results_free(&gathering.results);
    job_free(&job);
    free(options);
    return status;
}
