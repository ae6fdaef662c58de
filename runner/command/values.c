#include "command/values.h"

#include "command/suspects.h"
#include "process/options.h"
#include "process/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* A rerun that counts up to another fill may never end. */
enum {
    TIMES_AS_LONG = 10,
    EXTRA_SECONDS = 10,
    SECONDS_TO_EXPLAIN = 3
};

struct inquiry {
    struct suspects suspects;
    struct launch launch;
    char *options;
    char *plan_path;
    double first_seconds;
    bool timed_out;
};

/* Each file that is built at that level holds this text. */
static bool has_mark(const char *path)
{
    static const char mark[] = "memdebug checks values";
    struct stat status;
    int file = is_program(path) && stat(path, &status) == 0 ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    size_t size = (size_t)status.st_size;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (bytes == MAP_FAILED)
        return false;
    bool found = memmem(bytes, size, mark, sizeof mark) != NULL;
    munmap(bytes, size);
    return found;
}

bool values_are_checked_by(char **command)
{
    for (; *command; command++)
        if (has_mark(*command))
            return true;
    return false;
}

bool is_evidence(const json_t *record)
{
    return is_record(record, "sighting") || is_record(record, "suspect");
}

static void rerun(struct inquiry *inquiry, enum round round)
{
    FILE *plan = fopen(inquiry->plan_path, "we");
    size_t explained = plan ? suspects_write_plan(&inquiry->suspects, round, plan) : 0;
    /* A process may have become another user. */
    if (!plan || fchmod(fileno(plan), 0644) != 0 || fclose(plan) != 0)
        die("cannot write %s: %s", inquiry->plan_path, strerror(errno));
    inquiry->launch.timeout = (TIMES_AS_LONG * inquiry->first_seconds) + EXTRA_SECONDS +
                              (SECONDS_TO_EXPLAIN * (double)explained);
    inquiry->launch.options = inquiry->options;
    struct job job = job_run(&inquiry->launch);
    inquiry->timed_out |= job.ending->timed_out;
    if (!jobs_interruption())
        suspects_weigh(&inquiry->suspects, round, &job);
    job_free(&job);
}

static void trace(struct inquiry *inquiry, enum standing standing, enum round first,
                  const char *aim)
{
    for (enum round round = first;
         suspects_count(&inquiry->suspects, standing) > 0 && !jobs_interruption(); round++) {
        if (round == first)
            say("rerunning the command to find %s", aim);
        rerun(inquiry, round);
    }
}

static void rerun_until_settled(struct inquiry *inquiry)
{
    struct suspects *suspects = &inquiry->suspects;
    say("%zu use%s of a value saw the bytes that fill uninitialised memory; rerunning the command "
        "with other bytes to tell that from data",
        suspects->count, plural((long long)suspects->count));
    rerun(inquiry, ROUND_OTHER);
    for (unsigned run = 3; suspects_count(suspects, WATCHED) > 0 && !jobs_interruption(); run++) {
        size_t left = suspects_count(suspects, WATCHED);
        say("run %u, to be sure of %zu use%s", run, left, plural((long long)left));
        rerun(inquiry, run % 2 ? ROUND_USUAL : ROUND_OTHER);
    }
    trace(inquiry, UNSET, ROUND_OF_FIRST_TAG, "where the uninitialised values came from");
    options_add(&inquiry->options, OPTION_FOR_STACKS);
    trace(inquiry, TRACED, ROUND_OF_FIRST_CALLER_TAG, "which callers allocated them");
}

static json_t *new_finding(const struct suspect *suspect)
{
    static const char *const evidence[] = {"use", "turn", "fill", "origins"};
    json_t *finding = json_copy(suspect->explanation);
    for (size_t i = 0; i < COUNT_OF(evidence); i++)
        json_object_del(finding, evidence[i]);
    json_object_set_new(finding, "record", json_string("finding"));
    json_object_set_new(finding, "pid", json_integer(suspect->first_pid));
    return finding;
}

static const char *why_unsettled(const struct inquiry *inquiry, const struct launch *first)
{
    if (inquiry->timed_out)
        return "a rerun took too long, and was stopped";
    if (inquiry->launch.input.kind == INPUT_RECORDED && first->input.kind != INPUT_RECORDED)
        return "they did not come again, so the command may not repeat itself; if it reads its "
               "standard input, add --pinpoint, which records that";
    return "they did not come again, so the command may not repeat itself";
}

static json_t *new_gap(const struct suspect *suspect, const char *reason)
{
    json_t *gap = new_record("unchecked");
    json_object_set_new(gap, "pid", json_integer(suspect->first_pid));
    json_object_set_new(gap, "what", json_string("values"));
    json_object_set_new(gap, "reason", json_string(reason));
    return gap;
}

static json_t *new_records(const struct suspects *suspects, const char *reason)
{
    json_t *records = json_array();
    for (size_t i = 0; i < suspects->count; i++) {
        const struct suspect *suspect = &suspects->items[i];
        if (suspect->standing == UNSETTLED)
            json_array_append_new(records, new_gap(suspect, reason));
        else if (suspect->standing >= UNSET && !json_object_get(suspect->explanation, "suppressed"))
            json_array_append_new(records, new_finding(suspect));
    }
    if (suspects_count(suspects, CLEARED) == suspects->count)
        say("none of them proved to be uninitialised");
    return records;
}

json_t *values_settle(const struct job *first_job, const struct launch *launch, struct input input)
{
    struct inquiry inquiry = {.launch = *launch, .first_seconds = first_job->ending->seconds};
    suspects_of_first_run(&inquiry.suspects, first_job);
    if (inquiry.suspects.count == 0 || jobs_interruption()) {
        suspects_free(&inquiry.suspects);
        return NULL;
    }
    inquiry.options = format_string("%s", launch->options);
    inquiry.plan_path = scratch_drop_box();
    options_set(&inquiry.options, "values_plan", inquiry.plan_path);
    options_set(&inquiry.options, "log", "/dev/null");
    inquiry.launch.input = input;
    inquiry.launch.is_first_run = inquiry.launch.in_foreground = false;
    inquiry.launch.output = OUTPUT_DISCARDED;
    rerun_until_settled(&inquiry);
    json_t *records = new_records(&inquiry.suspects, why_unsettled(&inquiry, launch));
    suspects_free(&inquiry.suspects);
    free(inquiry.plan_path);
    free(inquiry.options);
    return records;
}
