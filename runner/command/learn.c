/* The learning run: which allocations there are to fail, and what is wrong even without failures.
 */
#include "base/print.h"
#include "command/sweep.h"
#include "command/verdict.h"
#include "data/finding.h"
#include "process/options.h"
#include "process/scratch.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    LEAST_TIMEOUT = 10,
    TIMEOUT_FACTOR = 10,
    OUTPUT_SHOWN = 1500
};

struct lesson {
    struct sweep *sweep;
    json_t *selects; /* The set of those that have a target. */
    json_t *reached; /* The set of each process's selects. */
    bool has_totals;
    bool has_injection;
    bool has_error;
};

static void learn_site(struct lesson *lesson, json_t *site)
{
    const char *select = get_text(site, "select");
    if (add_to_set(lesson->selects, select))
        json_array_append(lesson->sweep->targets, site);

    /* A process tells of a site when it first comes to it, and again at exit. */
    char *key = format_string("%lld %s", get_count(site, "pid"), select);
    lesson->has_totals |= !add_to_set(lesson->reached, key);
    free(key);
}

static void learn_from(json_t *record, void *context)
{
    struct lesson *lesson = context;
    results_add(record, &lesson->sweep->results);
    baseline_add(lesson->sweep->baseline, record);
    lesson->has_injection |= is_record(record, "injected");
    lesson->has_error |= is_record(record, "finding") && !is_leak(record);
    if (is_record(record, "site") && get_count(record, "allocations") > 0)
        learn_site(lesson, record);
}

/* fail_at counts in each process separately. */
static size_t most_allocations(const struct report *report)
{
    long long most = 0;
    for (size_t i = 0; i < report->process_count; i++)
        if (report->processes[i].allocations > most)
            most = report->processes[i].allocations;
    return (size_t)most;
}

static void show_end_of_output(int output)
{
    char text[OUTPUT_SHOWN + 1] = "";
    off_t size = lseek(output, 0, SEEK_END);
    off_t start = size > OUTPUT_SHOWN ? size - OUTPUT_SHOWN : 0;
    if (pread(output, text, OUTPUT_SHOWN, start) <= 0)
        return;
    say("the command's output ended with:");
    char *rest = NULL;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        print_text(stderr, "  | %s\n", line);
}

static int judge(const struct lesson *lesson, const struct ending *ending)
{
    const struct sweep *sweep = lesson->sweep;
    if (!check_instrumented(&sweep->results, sweep->command, false))
        return EXIT_MISUSE;
    if (lesson->has_injection) {
        complain("the program's options already make an allocation fail; remove fail_at, fail_site "
                 "or fail_stack");
        return EXIT_MISUSE;
    }
    if (ending->timed_out) {
        complain("the command takes longer than --timeout even when no allocation fails");
        return EXIT_MISUSE;
    }
    if (WIFSIGNALED(ending->status)) {
        complain("the command dies (%s) even when no allocation fails; fix that first",
                 strsignal(WTERMSIG(ending->status)));
        return EXIT_FINDINGS;
    }
    if (sweep->run_count == 0) {
        complain("there is nothing to fail: the command's own code made no allocation, or none "
                 "that --files and --region allow");
        return EXIT_MISUSE;
    }
    return EXIT_SUCCESS;
}

static void warn_of_trouble(const struct lesson *lesson, const struct ending *ending, int output)
{
    size_t findings = lesson->sweep->results.report.error_count;
    if (findings) {
        warn("%zu finding%s even when no allocation fails; the sweep blames no site for that",
             findings, plural((long long)findings));
    } else if (WEXITSTATUS(ending->status) != 0) {
        warn("the command exits with status %d even when no allocation fails",
             WEXITSTATUS(ending->status));
        show_end_of_output(output);
    }
    if (!lesson->has_totals)
        warn("the program does not end through exit, so leaks, unreached sites and the number of "
             "allocations are unknown");
    if (ending->left_processes)
        warn("the command leaves processes running; they are killed after each run");
}

static int study(struct sweep *sweep, const struct job *job, int output)
{
    struct lesson lesson = {.sweep = sweep, .selects = json_object(), .reached = json_object()};
    job_read(job, learn_from, &lesson);
    json_decref(lesson.selects);
    json_decref(lesson.reached);
    sweep->run_count = sweep->unit == EACH_ALLOCATION ? most_allocations(&sweep->results.report)
                                                      : json_array_size(sweep->targets);
    int status = judge(&lesson, job->ending);
    if (status == EXIT_SUCCESS)
        warn_of_trouble(&lesson, job->ending, output);
    else
        show_end_of_output(output);

    /* Otherwise an error that is always there would end every run early. */
    if (lesson.has_error)
        options_set(&sweep->options, "on_error", "continue");
    if (sweep->timeout == 0)
        sweep->timeout = LEAST_TIMEOUT + TIMEOUT_FACTOR * job->ending->seconds;
    return status;
}

int sweep_learn(struct sweep *sweep)
{
    char *options = format_string("%s", sweep->options);
    options_set(&options, "profile", sweep->unit == EACH_STACK ? "stacks" : "sites");
    options_set(&options, "on_error", "continue");
    int output = scratch_file();
    struct job job = job_run(&(struct launch){.command = sweep->command,
                                              .options = options,
                                              .input = sweep->input,
                                              .is_first_run = true,
                                              .output = output,
                                              .timeout = sweep->timeout});
    int status = EXIT_MISUSE;
    if (!jobs_interruption() && check_started(&job, sweep->command))
        status = study(sweep, &job, output);
    job_free(&job);
    close(output);
    free(options);
    return status;
}
