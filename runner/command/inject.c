/* The runs in which an allocation fails. */
#include "base/print.h"
#include "command/suggestion.h"
#include "command/sweep.h"
#include "command/verdict.h"
#include "data/finding.h"
#include "process/options.h"

#include <stdlib.h>
#include <string.h>

enum {
    BAR_WIDTH = 30
};

struct progress {
    struct job *jobs;
    size_t *run_of_job;
    size_t started;
    size_t ended;
    size_t bad;
    /* Records wait here to be added in the order of their runs, so reports do not depend on timing.
     */
    json_t **records_of_run;
    size_t added;
};

static char *options_of_run(const struct sweep *sweep, size_t run)
{
    char *options = format_string("%s", sweep->options);
    char *select = sweep->unit == EACH_ALLOCATION
                       ? format_string("fail_at=%zu", run + 1)
                       : restore_bytes(get_text(json_array_get(sweep->targets, run), "select"));
    options_add(&options, select);
    free(select);
    return options;
}

static void suggest_replay(const struct sweep *sweep, size_t run, json_t *fault)
{
    char *options = options_of_run(sweep, run);
    suggest(fault, "replay", options, NULL, sweep->command);
    if (is_late(json_array_get(json_object_get(fault, "causes"), 0)))
        suggest(fault, "rerun", options, "--pinpoint", sweep->command);
    free(options);
}

static void start_run(const struct sweep *sweep, struct progress *progress, size_t slot)
{
    progress->run_of_job[slot] = progress->started;
    char *options = options_of_run(sweep, progress->started++);
    options_set(&options, "log", "/dev/null");
    job_start(&progress->jobs[slot], &(struct launch){.command = sweep->command,
                                                      .options = options,
                                                      .input = sweep->input,
                                                      .output = OUTPUT_DISCARDED,
                                                      .timeout = sweep->timeout});
    free(options);
}

/* An array that starts with the run's "fault" record. */
static json_t *records_of(const struct sweep *sweep, const struct job *job, size_t run)
{
    struct evidence evidence;
    evidence_init(&evidence, sweep->baseline);
    job_read(job, evidence_add, &evidence);
    evidence_add_ending(&evidence, job->ending);
    json_t *fault = verdict(&evidence, job->ending);
    suggest_replay(sweep, run, fault);
    json_t *records = json_pack("[o]", fault);
    json_array_extend(records, evidence.unchecked);
    if (outcome_of(fault) == OUTCOME_MISSED) {
        if (sweep->unit != EACH_ALLOCATION)
            copy_member(fault, json_array_get(sweep->targets, run), "location");
        /* No failure is to blame for these, but they are findings all the same. */
        if (!job->ending->timed_out)
            json_array_extend(records, evidence.troubles);
    }
    evidence_free(&evidence);
    return records;
}

static void add_records(struct sweep *sweep, struct progress *progress)
{
    json_t *records = progress->records_of_run[progress->added++];
    FOR_EACH (record, records)
        results_add(record, &sweep->results);
    json_decref(records);
}

static void end_run(struct sweep *sweep, struct progress *progress, size_t slot)
{
    struct job *job = &progress->jobs[slot];
    if (!check_started(job, sweep->command))
        exit(EXIT_MISUSE);
    progress->ended++;
    if (!jobs_interruption()) {
        size_t run = progress->run_of_job[slot];
        json_t *records = records_of(sweep, job, run);
        progress->records_of_run[run] = records;
        progress->bad += outcome_of(json_array_get(records, 0)) > OUTCOME_HANDLED;
    }
    job_free(job);
    while (progress->added < progress->started && progress->records_of_run[progress->added])
        add_records(sweep, progress);
}

static void draw_bar(const struct progress *progress, size_t run_count)
{
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '.', BAR_WIDTH);
    memset(bar, '#', BAR_WIDTH * progress->ended / run_count);
    fprintf(stderr, "\r[%s] %zu/%zu runs, %zu went wrong", bar, progress->ended, run_count,
            progress->bad);
    fflush(stderr);
}

void sweep_inject(struct sweep *sweep)
{
    size_t slots =
        sweep->parallel_runs < sweep->run_count ? sweep->parallel_runs : sweep->run_count;
    struct progress progress = {
        .jobs = allocate(slots * sizeof(struct job)),
        .run_of_job = allocate(slots * sizeof(size_t)),
        .records_of_run = allocate_zeroed(sweep->run_count, sizeof(json_t *)),
    };
    bool shows_bar = is_terminal(stderr);
    for (size_t slot = 0; slot < slots; slot++)
        start_run(sweep, &progress, slot);
    while (progress.ended < progress.started) {
        if (shows_bar)
            draw_bar(&progress, sweep->run_count);
        size_t slot = (size_t)(jobs_wait(progress.jobs, slots) - progress.jobs);
        end_run(sweep, &progress, slot);
        if (progress.started < sweep->run_count && !jobs_interruption())
            start_run(sweep, &progress, slot);
    }
    if (shows_bar) {
        fputs("\r\033[K", stderr);
        fflush(stderr);
    }
    /* An interrupt leaves gaps. */
    while (progress.added < progress.started)
        add_records(sweep, &progress);
    free(progress.jobs);
    free(progress.run_of_job);
    free(progress.records_of_run);
}
