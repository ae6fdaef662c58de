#include "command/pinpoint.h"

#include "command/repeats.h"
#include "data/finding.h"
#include "format/format.h"
#include "process/options.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_RERUNS = 8
};

struct search {
    const struct launch *launch;
    bool is_quiet;
    struct sources sources;
    json_t *replacements;
    json_t *first_by_key; /* The first run's subjects. */
    json_t *shown;        /* The set of what has been printed. */
};

static void append_under(json_t *arrays, const char *key, json_t *element)
{
    if (!json_object_get(arrays, key))
        json_object_set_new_nocheck(arrays, key, json_array());
    json_array_append(json_object_get(arrays, key), element);
}

static json_t *new_index_by_key(const json_t *subjects)
{
    json_t *index = json_object();
    FOR_EACH (subject, subjects) {
        char *key = subject_key(subject);
        append_under(index, key, subject);
        free(key);
    }
    return index;
}

/* Several processes may have had the same finding. */
static bool is_news(struct search *search, const char *topic, const json_t *finding)
{
    char *identity = finding_identity(finding);
    char *key = format_string("%s\n%s", topic, identity);
    bool is_new = add_to_set(search->shown, key);
    free(key);
    free(identity);
    return is_new;
}

static void replace(struct search *search, const json_t *first, const json_t *again)
{
    const json_t *head = subject_head(first);
    json_t *records = json_object_get(again, "records");
    FOR_EACH (better, records) {
        copy_member(better, head, "pid");
        if (is_late(head)) {
            /* The rerun stopped at the first byte, so only the first run saw all the damage. */
            copy_member(better, head, "damage");
            copy_member(better, head, "help");
        }
        json_object_set_new(better, "pinpointed", json_true());
    }
    FOR_EACH (position, json_object_get(first, "positions"))
        json_array_set_new(search->replacements, (size_t)json_integer_value(position),
                           position_index == 0 ? json_incref(records) : json_array());
}

/* Under on_error=continue, a call may have been caught overrunning the block in both runs. */
static bool is_other_error(const json_t *again, const json_t *first, const json_t *first_of_key)
{
    if (!is_late(subject_head(first)))
        return false;
    FOR_EACH (other, first_of_key)
        if (!is_late(subject_head(other)) && is_repeat(again, other))
            return true;
    return false;
}

/* Takes the repeat of FIRST out of the index, so that it stands for no other. */
static json_t *take_repeat(const struct search *search, json_t *again_by_key, const json_t *first)
{
    char *key = subject_key(first);
    json_t *candidates = json_object_get(again_by_key, key);
    const json_t *first_of_key = json_object_get(search->first_by_key, key);
    free(key);
    FOR_EACH (again, candidates)
        if (is_repeat(again, first) && !is_other_error(again, first, first_of_key)) {
            json_incref(again);
            json_array_remove(candidates, again_index);
            return again;
        }
    return NULL;
}

/* A fence that waits for the write stops a stray read of the block too, as in `p->n--`. */
static bool show_earlier_read(struct search *search, json_t *again_by_key, const json_t *first)
{
    char *key = subject_key(first);
    const json_t *read = subject_head(json_array_get(json_object_get(again_by_key, key), 0));
    free(key);
    if (!is_late(subject_head(first)) || !has_text(read, "access", "read"))
        return false;
    if (!is_news(search, "read", read))
        return true;
    say("the rerun stopped sooner, at a stray read of the same block; the first finding stays");
    if (!search->is_quiet)
        write_text_finding(stderr, read, &search->sources);
    return true;
}

static void say_how_it_differed(const json_t *first, const json_t *rerun_subjects)
{
    const json_t *head = subject_head(first);
    const json_t *other = NULL;
    FOR_EACH (again, rerun_subjects)
        if (!other && has_text(again, "origin", get_text(first, "origin")))
            other = subject_head(again);
    say("the rerun differed: it did not repeat the %s at %s, so the first finding stays",
        get_text(head, "kind"), place_in(head).text);
    if (other)
        say("from the same line it had block #%lld: %s",
            get_count(json_object_get(other, "block"), "id"), get_text(other, "message"));
    say("pinpointing needs a command that allocates in the same order on every run");
}

static void use_rerun(struct search *search, const json_t *first, const json_t *again)
{
    const json_t *head = subject_head(first);
    bool is_better = is_late(head) ? !is_late(subject_head(again)) : !subject_lacks_stack(again);
    if (is_better) {
        replace(search, first, again);
        FOR_EACH (better, search->is_quiet ? NULL : json_object_get(again, "records"))
            if (is_news(search, "better", better))
                write_text_finding(stderr, better, &search->sources);
    } else if (is_news(search, "no better", head)) {
        say("the rerun repeated the %s at %s, but could not %s", get_text(head, "kind"),
            place_in(head).text,
            is_late(head) ? "stop at the write, which a system call may have made"
                          : "record a stack");
    }
}

static json_t *subjects_of_rerun(const struct search *search, const char *more_options)
{
    char *options = format_string("%s", search->launch->options);
    options_add(&options, more_options);
    options_set(&options, "log", "/dev/null");
    struct launch launch = *search->launch;
    launch.options = options;
    launch.is_first_run = false;
    launch.output = OUTPUT_TERMINAL_ONLY;
    struct job job = job_run(&launch);
    json_t *subjects = subjects_of(&job);
    job_free(&job);
    free(options);
    return subjects;
}

static void rerun(struct search *search, const char *options, const json_t *wanted)
{
    const json_t *head = subject_head(json_array_get(wanted, 0));
    if (is_late(head))
        say("rerunning the command to find the write behind the %s at %s", get_text(head, "kind"),
            place_in(head).text);
    else
        say("rerunning the command to get the stacks that its findings lack");
    json_t *subjects = subjects_of_rerun(search, options);
    json_t *by_key = new_index_by_key(subjects);
    FOR_EACH (first, jobs_interruption() ? NULL : wanted) {
        json_t *again = take_repeat(search, by_key, first);
        if (again)
            use_rerun(search, first, again);
        else if (!show_earlier_read(search, by_key, first) &&
                 is_news(search, "differed", subject_head(first)))
            say_how_it_differed(first, subjects);
        json_decref(again);
    }
    json_decref(by_key);
    json_decref(subjects);
}

/* The options of the rerun that would say more, or "". The caller frees them. */
static char *options_for(const json_t *subject)
{
    char *options = format_string("%s", get_text(subject_head(subject), "pinpoint"));
    if (subject_lacks_stack(subject) && !strstr(options, "stack="))
        options_add(&options, OPTION_FOR_STACKS);
    return options;
}

/* Subjects that need the same options share a rerun. Of damage that was found again and again, only
 * the first block gets one. */
static json_t *new_plan(const json_t *subjects)
{
    json_t *plan = json_object();
    json_t *identities = json_object();
    FOR_EACH (subject, subjects) {
        char *options = options_for(subject);
        char *identity = finding_identity(subject_head(subject));
        bool is_new = add_to_set(identities, identity) || !is_late(subject_head(subject));
        if (*options && (is_new || json_object_get(plan, options)))
            append_under(plan, options, subject);
        free(identity);
        free(options);
    }
    json_decref(identities);
    return plan;
}

static void follow_plan(struct search *search, json_t *plan)
{
    size_t reruns = 0;
    const char *options;
    json_t *wanted;
    json_object_foreach (plan, options, wanted)
        if (reruns++ < MOST_RERUNS && !jobs_interruption())
            rerun(search, options, wanted);
    if (reruns > MOST_RERUNS)
        say("stopped after %d of %zu reruns; fix these findings and run again", MOST_RERUNS,
            reruns);
}

json_t *pinpoint(const struct job *first_job, const struct launch *launch, bool is_quiet)
{
    json_t *subjects = subjects_of(first_job);
    struct search search = {.launch = launch,
                            .is_quiet = is_quiet,
                            .replacements = json_array(),
                            .first_by_key = new_index_by_key(subjects),
                            .shown = json_object()};
    FOR_EACH (subject, subjects)
        FOR_EACH (position, json_object_get(subject, "positions"))
            json_array_append_new(search.replacements, json_null());
    struct report report;
    report_init(&report);
    job_read(first_job, report_add, &report);
    sources_init(&search.sources, ".", &report);

    json_t *plan = new_plan(subjects);
    follow_plan(&search, plan);

    json_decref(plan);
    sources_free(&search.sources);
    report_free(&report);
    json_decref(search.shown);
    json_decref(search.first_by_key);
    json_decref(subjects);
    return search.replacements;
}
