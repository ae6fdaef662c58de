#include "data/finding.h"

#include "data/outcome.h"

#include <string.h>
#include <strings.h>

const char *const IDENTIFYING_ROLES[] = {"allocated", "freed", "failed", NULL};

static bool is_in_libc(const json_t *frame)
{
    const char *name = base_name(get_text(frame, "module"));
    return strncmp(name, "libc.so", 7) == 0 || strncmp(name, "ld-", 3) == 0 ||
           strncmp(name, "linux-vdso", 10) == 0;
}

/* A crash inside strlen is the fault of its caller. */
static json_t *blamed_location(const json_t *crash)
{
    json_t *location = json_object_get(crash, "location");
    if (location && !is_in_libc(location))
        return location;
    FOR_EACH (frame, json_object_get(crash, "stack"))
        if (!is_in_libc(frame))
            return frame;
    return location;
}

static json_t *from_crash(const json_t *crash)
{
    /* An abort has a message when libc caused it, on finding the stack smashed for example. */
    bool chosen = has_text(crash, "signal", "SIGABRT") && !*get_text(crash, "message");
    const char *address = get_text(crash, "address");
    json_t *message;
    if (chosen)
        message = json_string("the program aborted");
    else if (*get_text(crash, "message"))
        message = json_string(get_text(crash, "message"));
    else
        message = new_text("the program crashed with %s%s%s", get_text(crash, "signal"),
                           *address ? " at address " : "", address);
    return json_pack("{ss so sO* sO*}", "kind", chosen ? "abort" : "crash", "message", message,
                     "location", blamed_location(crash), "stack", json_object_get(crash, "stack"));
}

static json_t *from_runtime(const json_t *record)
{
    if (is_record(record, "crash"))
        return from_crash(record);
    if (!is_record(record, "finding") && !is_record(record, "panic"))
        return NULL;
    json_t *finding = json_copy((json_t *)record);
    if (!*get_text(finding, "kind"))
        json_object_set(finding, "kind", json_object_get(record, "record"));
    json_object_del(finding, "memdebug");
    json_object_del(finding, "record");
    json_object_del(finding, "pid");
    return finding;
}

static void add_note(json_t *notes, const char *role, const char *message, json_t *location,
                     json_t *stack)
{
    json_array_append_new(notes, json_pack("{ss ss sO* sO*}", "role", role, "message", message,
                                           "location", location, "stack", stack));
}

static json_t *fault_notes(const json_t *fault, const json_t *first_cause)
{
    json_t *notes = json_array();
    add_note(notes, "failed", "this allocation was made to fail",
             json_object_get(fault, "location"), json_object_get(fault, "stack"));
    if (json_object_get(fault, "via"))
        add_note(notes, "wrapper", "through this call in a wrapper", json_object_get(fault, "via"),
                 NULL);
    json_array_extend(notes, json_object_get(first_cause, "notes"));
    FOR_EACH (cause, json_object_get(fault, "causes")) {
        json_t *other = cause_index > 0 ? from_runtime(cause) : NULL;
        if (other)
            add_note(notes, "also", get_text(other, "message"), json_object_get(other, "location"),
                     NULL);
        json_decref(other);
    }
    return notes;
}

/* The first cause says where things went wrong. Without one, only the failed site is known. */
static json_t *from_fault(const json_t *fault)
{
    enum outcome outcome = outcome_of(fault);
    if (outcome <= OUTCOME_HANDLED)
        return NULL;
    json_t *finding = from_runtime(json_array_get(json_object_get(fault, "causes"), 0));
    if (!finding)
        finding =
            json_pack("{ss ss}", "kind", outcome_name(outcome), "message", "the run went wrong");
    if (!json_object_get(finding, "location"))
        copy_member(finding, fault, "location");
    if (outcome == OUTCOME_HANG || is_deliberate(finding))
        json_object_set_new(finding, "kind", json_string(outcome_name(outcome)));
    const char *what = outcome == OUTCOME_HANG ? "the program was still running at the timeout"
                                               : get_text(finding, "message");
    json_object_set_new(
        finding, "message",
        new_text("%s, after the allocation at %s failed", what, place_in(fault).text));
    json_object_set_new(finding, "notes", fault_notes(fault, finding));
    json_object_del(finding, "pinpoint");
    json_object_del(finding, "rerun");
    copy_member(finding, fault, "rerun");
    copy_member(finding, fault, "outcome");
    copy_member(finding, fault, "replay");
    copy_member(finding, fault, "directory");
    return finding;
}

json_t *finding_from(const json_t *record)
{
    return is_record(record, "fault") ? from_fault(record) : from_runtime(record);
}

bool is_deliberate(const json_t *finding)
{
    return has_text(finding, "kind", "abort") || has_text(finding, "kind", "panic");
}

const char *finding_level(const json_t *finding)
{
    return is_deliberate(finding) ? "warning" : "error";
}

bool is_leak(const json_t *finding)
{
    return has_text(finding, "kind", "leak");
}

bool is_late(const json_t *finding)
{
    return json_is_true(json_object_get(finding, "late"));
}

bool is_headed_by_culprit(const json_t *finding)
{
    return !is_late(finding) || !finding_note(finding, "found");
}

const char *rerun_purpose(const json_t *finding)
{
    return is_late(finding) ? "to stop at the write" : "for the allocation stack";
}

const json_t *finding_note(const json_t *finding, const char *role)
{
    FOR_EACH (note, json_object_get(finding, "notes"))
        if (has_text(note, "role", role))
            return note;
    return NULL;
}

json_t *new_shared_stack(const json_t *finding)
{
    json_t *stack = json_array();
    bool is_partly_shared = json_object_get(finding, "shared_frames");
    FOR_EACH (frame, json_object_get(finding_note(finding, "allocated"), "stack"))
        if (!is_partly_shared || (long long)frame_index < get_count(finding, "shared_frames"))
            json_array_append(stack, frame);
    return stack;
}

json_t *new_leak_callers(const json_t *finding)
{
    /* In a sweep, the allocation that failed tells them apart. */
    bool has_callers = is_leak(finding) && !json_object_get(finding, "outcome");
    return has_callers ? new_shared_stack(finding) : json_array();
}

long long all_blocks_of(const json_t *finding)
{
    return add_counts(get_count(finding, "blocks"), get_count(finding, "indirect_blocks"));
}

long long leaked_bytes_of(const json_t *finding)
{
    return is_leak(finding)
               ? add_counts(get_count(finding, "bytes"), get_count(finding, "indirect_bytes"))
               : 0;
}

char *finding_identity(const json_t *finding)
{
    struct builder key;
    fprintf(builder_open(&key), "%s", get_text(finding, "kind"));
    /* A loop is stopped at a different line each time. */
    if (!has_text(finding, "kind", "hang"))
        fprintf(key.stream, "\n%s", place_in(finding).text);
    for (const char *const *role = IDENTIFYING_ROLES; *role; role++) {
        const json_t *note = finding_note(finding, *role);
        bool repeats_location = is_leak(finding) && strcmp(*role, "allocated") == 0;
        fprintf(key.stream, "\n%s", note && !repeats_location ? place_in(note).text : "");
    }
    json_t *callers = new_leak_callers(finding);
    FOR_EACH (frame, callers)
        fprintf(key.stream, "\n%s", place_of(frame).text);
    json_decref(callers);
    return builder_finish(&key);
}

char *finding_origin(const json_t *finding)
{
    const json_t *allocated = is_leak(finding) ? NULL : finding_note(finding, "allocated");
    return format_string("%s\n%s", get_text(finding, "kind"),
                         place_in(allocated ? allocated : finding).text);
}

bool finding_damage_byte(const json_t *finding, size_t index, struct damage_byte *byte)
{
    const json_t *damage = json_object_get(finding, "damage");
    long long start = json_integer_value(json_object_get(damage, "offset"));
    if (json_string_length(json_object_get(damage, "bytes")) / 2 <= index ||
        json_string_length(json_object_get(damage, "expected")) / 2 <= index)
        return false;
    *byte = (struct damage_byte){.offset = add_counts(start, (long long)index)};
    memcpy(byte->value, get_text(damage, "bytes") + 2 * index, 2);
    memcpy(byte->expected, get_text(damage, "expected") + 2 * index, 2);
    byte->is_own = strcmp(byte->expected, "..") == 0;
    byte->is_damaged = !byte->is_own && strcasecmp(byte->value, byte->expected) != 0;
    long long size = get_count(json_object_get(finding, "block"), "size");
    byte->follows_edge = index > 0 && (byte->offset == 0 || byte->offset == size);
    return true;
}
