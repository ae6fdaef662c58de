#include "command/pinpoint.h"

#include "data/finding.h"
#include "format/format.h"
#include "process/options.h"

#include <stdlib.h>

enum {
    MOST_RERUNS = 8
};

struct search {
    const struct launch *launch;
    struct sources sources;
    json_t *replacements;
};

static json_t *allocation_stack(const json_t *finding)
{
    return json_object_get(finding_note(finding, "allocated"), "stack");
}

/* What stays the same in a rerun, whose point is that the location changes. The caller frees it. */
static char *subject_of(const json_t *finding)
{
    char *origin = finding_origin(finding);
    long long block = is_leak(finding) ? 0 : get_count(json_object_get(finding, "block"), "id");
    char *subject = format_string("%s\n%lld", origin, block);
    free(origin);
    return subject;
}

static void keep_if_precise(json_t *record, void *precise_by_subject)
{
    if (!is_record(record, "finding"))
        return;
    char *subject = subject_of(record);
    bool precise =
        is_leak(record) ? json_array_size(allocation_stack(record)) > 0 : !is_late(record);
    /* Null stands for a fault that came again, but no more precisely. */
    if (!json_is_object(json_object_get(precise_by_subject, subject)))
        json_object_set_nocheck(precise_by_subject, subject, precise ? record : json_null());
    free(subject);
}

static void show_result(struct search *search, const json_t *wanted, json_t *better)
{
    if (json_is_object(better)) {
        char *identity = finding_identity(wanted);
        json_object_set_nocheck(search->replacements, identity, better);
        free(identity);
        write_text_finding(stderr, better, &search->sources);
    } else if (better) {
        say("the rerun repeated the %s at %s, but could not %s", get_text(wanted, "kind"),
            place_in(wanted).text,
            is_leak(wanted) ? "record a stack"
                            : "stop at the write, which a system call may have made");
    } else {
        say("the rerun did not repeat the %s at %s; pinpointing needs a program that allocates in "
            "the same order on every run",
            get_text(wanted, "kind"), place_in(wanted).text);
    }
}

static void rerun(struct search *search, const char *pinpoint_options, const json_t *findings)
{
    const json_t *first = json_array_get(findings, 0);
    if (is_leak(first))
        say("rerunning the command to get the allocation stacks of its leaks");
    else
        say("rerunning the command to find the write behind the %s at %s", get_text(first, "kind"),
            place_in(first).text);
    char *options = format_string("%s", search->launch->options);
    options_add(&options, pinpoint_options);
    options_set(&options, "log", "/dev/null");
    struct launch launch = *search->launch;
    launch.options = options;
    launch.is_first_run = false;
    launch.output = OUTPUT_TERMINAL_ONLY;

    struct job job = job_run(&launch);
    json_t *precise = json_object();
    job_read(&job, keep_if_precise, precise);
    FOR_EACH (finding, jobs_interruption() ? NULL : findings) {
        char *subject = subject_of(finding);
        show_result(search, finding, json_object_get(precise, subject));
        free(subject);
    }
    json_decref(precise);
    job_free(&job);
    free(options);
}

/* Findings that ask for the same options, as leaks do, share a rerun. */
static json_t *findings_by_options(const struct report *report)
{
    json_t *groups = json_object();
    for (size_t i = 0; i < report->entry_count; i++) {
        json_t *finding = report_finding(report, i);
        const char *options = get_text(finding, "pinpoint");
        if (*options && !json_object_get(groups, options))
            json_object_set_new(groups, options, json_array());
        if (*options)
            json_array_append(json_object_get(groups, options), finding);
        json_decref(finding);
    }
    return groups;
}

json_t *pinpoint(const struct job *first_job, const struct launch *launch)
{
    struct report report;
    report_init(&report);
    job_read(first_job, report_add, &report);
    report_finish(&report);
    struct search search = {.launch = launch, .replacements = json_object()};
    sources_init(&search.sources, ".", &report);

    json_t *groups = findings_by_options(&report);
    size_t reruns = 0;
    const char *options;
    json_t *findings;
    json_object_foreach (groups, options, findings)
        if (reruns++ < MOST_RERUNS && !jobs_interruption())
            rerun(&search, options, findings);
    if (reruns > MOST_RERUNS)
        say("stopped after %d of %zu reruns; fix these findings and run again", MOST_RERUNS,
            reruns);

    json_decref(groups);
    sources_free(&search.sources);
    report_free(&report);
    return search.replacements;
}

json_t *pinpointed(const json_t *replacements, json_t *record)
{
    if (!is_record(record, "finding"))
        return json_incref(record);
    char *identity = finding_identity(record);
    json_t *better = json_copy(json_object_get(replacements, identity));
    free(identity);
    if (!better)
        return json_incref(record);
    copy_member(better, record, "pid");
    /* The rerun stopped at the first byte, so only the first run saw all the damage. */
    copy_member(better, record, "damage");
    copy_member(better, record, "help");
    json_object_set_new(better, "pinpointed", json_true());
    return better;
}
