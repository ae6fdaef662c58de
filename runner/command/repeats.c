#include "command/repeats.h"

#include "data/finding.h"

#include <stdlib.h>
#include <string.h>

static const char *const STACK_ROLES[] = {"allocated", "freed"};

struct collection {
    json_t *subjects;
    json_t *processes; /* pid -> an object with its "program" and its "leaks" by origin */
    json_int_t position;
};

/* Given a stack, a call in a library is placed at its caller's line, so that tells nothing. */
static struct place call_of(const json_t *finding, const char *role)
{
    const json_t *note = finding_note(finding, role);
    const json_t *location = json_object_get(note, "location");
    const json_t *innermost = json_array_get(json_object_get(note, "stack"), 0);
    bool is_known = has_source(location) && (!innermost || has_source(innermost));
    return place_of(is_known ? location : NULL);
}

static json_t *process_of(struct collection *collection, const json_t *record)
{
    char pid[24];
    snprintf(pid, sizeof pid, "%lld", get_count(record, "pid"));
    if (is_record(record, "start") || !json_object_get(collection->processes, pid))
        json_object_set_new(collection->processes, pid,
                            json_pack("{ss s{}}", "program", get_text(record, "program"), "leaks"));
    return json_object_get(collection->processes, pid);
}

static void collect(json_t *record, void *context)
{
    struct collection *collection = context;
    const json_t *process = process_of(collection, record);
    if (!is_record(record, "finding"))
        return;
    /* A test may build its program in a new directory each time. */
    const char *program = base_name(get_text(process, "program"));
    json_t *origin =
        new_text("%s %s %s", program, get_text(record, "kind"), call_of(record, "allocated").text);
    json_t *leaks = is_leak(record) ? json_object_get(process, "leaks") : NULL;
    json_t *subject = json_object_get(leaks, json_string_value(origin));
    if (!subject) {
        subject = json_pack("{sO s[] s[]}", "origin", origin, "records", "positions");
        json_array_append_new(collection->subjects, subject);
        if (leaks)
            json_object_set(leaks, json_string_value(origin), subject);
    }
    json_array_append(json_object_get(subject, "records"), record);
    json_array_append_new(json_object_get(subject, "positions"),
                          json_integer(collection->position++));
    json_decref(origin);
}

json_t *subjects_of(const struct job *job)
{
    struct collection collection = {json_array(), json_object(), 0};
    job_read(job, collect, &collection);
    json_decref(collection.processes);
    return collection.subjects;
}

static long long of_block(const json_t *finding, const char *member)
{
    return get_count(json_object_get(finding, "block"), member);
}

json_t *subject_head(const json_t *subject)
{
    json_t *head = NULL;
    FOR_EACH (record, json_object_get(subject, "records"))
        if (!head || of_block(record, "id") < of_block(head, "id"))
            head = record;
    return head;
}

static long long subject_total(const json_t *subject, const char *member)
{
    long long total = 0;
    FOR_EACH (record, json_object_get(subject, "records"))
        total = add_counts(total, get_count(record, member));
    return total;
}

char *subject_key(const json_t *subject)
{
    const json_t *head = subject_head(subject);
    return format_string("%s\n%s\n%lld %lld %lld %lld %lld", get_text(subject, "origin"),
                         call_of(head, "freed").text, of_block(head, "id"), of_block(head, "size"),
                         subject_total(subject, "blocks"), subject_total(subject, "bytes"),
                         subject_total(subject, "indirect_bytes"));
}

/* One of them may have been cut short. */
static bool stacks_agree(const json_t *owner, const json_t *other_owner)
{
    FOR_EACH (frame, json_object_get(owner, "stack")) {
        const json_t *other = json_array_get(json_object_get(other_owner, "stack"), frame_index);
        if (other && strcmp(place_of(frame).text, place_of(other).text) != 0)
            return false;
    }
    return true;
}

static bool findings_agree(const json_t *again, const json_t *first)
{
    for (size_t i = 0; i < COUNT_OF(STACK_ROLES); i++)
        if (!stacks_agree(finding_note(again, STACK_ROLES[i]), finding_note(first, STACK_ROLES[i])))
            return false;
    if (is_leak(first))
        return true;
    /* A fence that waits for the write stops a stray read too. */
    if (is_late(first))
        return !has_text(again, "access", "read");
    return !is_late(again) && strcmp(place_in(again).text, place_in(first).text) == 0 &&
           stacks_agree(again, first);
}

bool is_repeat(const json_t *again, const json_t *first)
{
    FOR_EACH (record, json_object_get(first, "records")) {
        bool came_again = false;
        FOR_EACH (other, json_object_get(again, "records"))
            came_again = came_again || findings_agree(other, record);
        if (!came_again)
            return false;
    }
    return true;
}

static bool lacks_stack(const json_t *finding)
{
    for (size_t i = 0; i < COUNT_OF(STACK_ROLES); i++) {
        const json_t *note = finding_note(finding, STACK_ROLES[i]);
        if (note && json_array_size(json_object_get(note, "stack")) == 0)
            return true;
    }
    /* Of a leak's blocks, only some may have one. */
    return json_object_get(finding, "shared_frames") && get_count(finding, "shared_frames") == 0;
}

bool subject_lacks_stack(const json_t *subject)
{
    FOR_EACH (record, json_object_get(subject, "records"))
        if (lacks_stack(record))
            return true;
    return false;
}
