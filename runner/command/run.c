/* memdebug run */
#include "command/command.h"
#include "command/notices.h"
#include "command/pinpoint.h"
#include "command/results.h"
#include "command/suggestion.h"
#include "command/values.h"
#include "data/finding.h"
#include "format/format.h"
#include "process/options.h"
#include "process/preload.h"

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
    "  --keep-status      let leaks change no process's exit status or output, and\n"
    "                     print each distinct finding once, at the end\n"
    "  --pinpoint         run COMMAND again to find the write behind damage that was\n"
    "                     found after the fact, and the stacks that findings lack\n"
    "  --preload          check dynamically linked programs that were not rebuilt\n"
    "  --allow-unchecked  only warn if leaks could not be checked, or no rewritten\n"
    "                     code ran\n"
    "  --report FILE      write the findings and a heap profile for 'memdebug report'\n"
    "\n"
    "Exit status: that of COMMAND. In place of 0 it is 23 if any process had a finding,\n"
    "and 2 if no process was checked or one's leaks could not be.\n",
    "+:h",
    (const struct option[]){{"keep-status", no_argument, NULL, 'k'},
                            {"pinpoint", no_argument, NULL, 'p'},
                            {"preload", no_argument, NULL, 'l'},
                            {"allow-unchecked", no_argument, NULL, 'u'},
                            {"report", required_argument, NULL, 'r'},
                            {"help", no_argument, NULL, 'h'},
                            {0}},
};

struct run {
    /* From the command line. */
    char **command;
    const char *report_path;
    bool keeps_status;
    bool pinpoints;
    bool preloads;
    bool allows_unchecked;

    struct results results;
    json_t *replacements;
    json_t *settled; /* The records that reruns gave of uninitialised values. */
    size_t findings_read;
};

static void read_command_line(struct run *run, int argc, char **argv)
{
    for (int option; (option = next_option(argc, argv, &SYNTAX)) != -1;) {
        run->keeps_status |= option == 'k';
        run->pinpoints |= option == 'p';
        run->preloads |= option == 'l';
        run->allows_unchecked |= option == 'u';
        if (option == 'r')
            run->report_path = optarg;
    }
    run->command = operands(argc, argv, "the command to run");
}

/* Tests compare what a program prints, too. */
static bool discards_log(const struct run *run)
{
    char *log = options_user_value("log");
    bool has_log = log != NULL;
    free(log);
    return run->keeps_status && !has_log;
}

/* The caller frees them. */
static char *options_of(const struct run *run)
{
    char *options = options_from_user();
    if (run->report_path)
        options_set_default(&options, "profile", "sites");
    if (discards_log(run))
        options_set(&options, "log", "/dev/null");
    if (run->keeps_status) {
        options_set(&options, "exitcode", "0");
        /* Tests run in directories of their own. */
        options_anchor_path(&options, "suppressions");
    }
    if (run->preloads) {
        options_set_default(&options, "leaks", "libraries");
        /* Without a stack, every strdup would be one place, inside libc. */
        options_set_default(&options, "stack", "16");
    }
    return options;
}

/* A process suggests its own command line, which may need what a script or a wrapper set up. */
static void suggest_rerun(const struct run *run, json_t *finding)
{
    char *options = options_from_user();
    char *flags = format_string("%s%s--pinpoint", run->keeps_status ? "--keep-status " : "",
                                run->preloads ? "--preload " : "");
    suggest(finding, "rerun", options, flags, run->command);
    free(flags);
    free(options);
}

/* Each takes the place of its process's first evidence, and so comes before what it led to. */
static void add_settled(struct run *run, const json_t *evidence)
{
    FOR_EACH (record, run->settled) {
        if (json_is_object(record) && get_count(record, "pid") == get_count(evidence, "pid")) {
            results_add(record, &run->results);
            json_array_set(run->settled, record_index, json_null());
        }
    }
}

static void gather(json_t *record, void *context)
{
    struct run *run = context;
    const json_t *better = NULL;
    if (is_evidence(record)) {
        add_settled(run, record);
        return;
    }
    if (is_record(record, "finding"))
        better = json_array_get(run->replacements, run->findings_read++);
    if (json_is_array(better)) {
        FOR_EACH (each, better)
            results_add(each, &run->results);
        return;
    }
    if (json_object_get(record, "rerun"))
        suggest_rerun(run, record);
    if (!(run->preloads && is_record(record, "unchecked") && has_text(record, "what", "code")))
        results_add(record, &run->results);
}

/* The command's own process has printed its findings, but a child's output may have been hidden. */
static void show_findings(struct run *run, pid_t command)
{
    const struct report *report = &run->results.report;
    for (size_t i = 0; i < report->error_count; i++) {
        const struct process *process = &report->processes[report->entries[i].process];
        json_t *finding = report_finding(report, i);
        bool seen = json_object_get(finding, "pinpointed") ||
                    (process->pid == command && !has_text(finding, "kind", "crash") &&
                     !has_text(finding, "kind", "uninitialised"));
        if (!seen || run->keeps_status) {
            say("from %s (process %lld):", process->program, process->pid);
            write_text_finding(stderr, finding, &run->results.sources);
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

/* The gaps that hide a whole kind of bug. The others may come and go with timing or load. */
static int status_for_gaps(const struct run *run)
{
    const struct report *report = &run->results.report;
    bool lacks_code = report_checked_count(report, CHECKED_AS_BUILT) == 0;
    if (json_array_size(report->unchecked.gaps) == 0)
        return EXIT_SUCCESS;
    if (run->allows_unchecked || !(lacks_code || unchecked_has(&report->unchecked, "leaks"))) {
        say("no findings, but not everything was checked");
        return EXIT_SUCCESS;
    }
    complain("%s exited with 0, but %s; --allow-unchecked accepts that", run->command[0],
             lacks_code ? "none of its code was compiled through 'memrewrite --cc'"
                        : "its leaks were not all checked");
    return EXIT_MISUSE;
}

static int conclude(struct run *run, const struct job *job)
{
    const struct ending *ending = job->ending;
    if (!check_started(job, run->command))
        return ending->start_error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_EXECUTE;
    show_findings(run, ending->pid);
    write_text_gaps(stderr, &run->results.report);
    if (ending->left_processes)
        warn("%s left processes running; what they find from now on is not gathered",
             run->command[0]);
    if (jobs_interruption() == SIGINT)
        exit_by_signal(SIGINT);
    bool instrumented = check_instrumented(&run->results, run->command, run->preloads);
    if (instrumented && run->preloads)
        say("--preload cannot see stray reads, arguments of C library calls, or static programs");
    int status =
        WIFSIGNALED(ending->status) ? 128 + WTERMSIG(ending->status) : WEXITSTATUS(ending->status);
    size_t findings = run->results.report.error_count;
    if (findings > 0 && (status == 0 || run->keeps_status))
        say("%s exited with %d, %s its processes had %zu finding%s", run->command[0], status,
            status == 0 ? "but" : "and", findings, plural((long long)findings));
    if (status != 0)
        return status;
    if (!instrumented)
        return EXIT_MISUSE;
    return findings > 0 ? status_for_findings() : status_for_gaps(run);
}

int command_run(int argc, char **argv)
{
    struct run run = {0};
    read_command_line(&run, argc, argv);
    if (run.preloads)
        preload_runtime(run.command[0]);
    results_open(&run.results, run.report_path);
    jobs_begin();
    char *options = options_of(&run);
    struct input input = input_for_many_runs();
    bool records_input =
        run.pinpoints || (input.kind == INPUT_RECORDED && values_are_checked_by(run.command));
    struct launch launch = {
        .command = run.command,
        .options = options,
        .input = records_input ? input : (struct input){.kind = INPUT_SHARED},
        .is_first_run = true,
        .in_foreground = true,
        .output = OUTPUT_INHERITED,
    };
    struct job job = discards_log(&run) ? run_with_notices(&launch) : job_run(&launch);
    if (run.pinpoints)
        run.replacements = pinpoint(&job, &launch, run.keeps_status);
    run.settled = values_settle(&job, &launch, input);
    job_read(&job, gather, &run);
    results_close(&run.results);
    int status = conclude(&run, &job);

    json_decref(run.replacements);
    json_decref(run.settled);
    results_free(&run.results);
    job_free(&job);
    free(options);
    return status;
}
