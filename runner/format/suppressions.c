/* Lines name files by their last part and give no line numbers, so they hold in another checkout,
 * from another directory and after edits. */
#include "format/suppressions.h"

#include "base/print.h"
#include "data/finding.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_PLACES = 12,
    LONGEST_PATTERN = 200
};

/* The syntax has no escapes, but ? matches any byte. */
static void write_pattern(FILE *out, const char *name, const char *special)
{
    char *bytes = restore_bytes(name);
    size_t length = strlen(bytes);
    for (size_t i = 0; i < length && i < LONGEST_PATTERN; i++) {
        bool is_trimmed = bytes[i] == ' ' && (i == 0 || i + 1 == length);
        bool is_plain = isprint((unsigned char)bytes[i]) && !strchr(special, bytes[i]);
        fputc(is_plain && !is_trimmed ? bytes[i] : '?', out);
    }
    fputs(length > LONGEST_PATTERN ? "*" : "", out);
    free(bytes);
}

static void write_module(FILE *out, const char *name)
{
    const char *version = strstr(name, ".so.");
    char *stem = format_string("%.*s", version ? (int)(version - name) + 3 : INT_MAX, name);
    write_pattern(out, stem, "*#<:");
    fputs(version ? "*" : "", out);
    free(stem);
}

/* FILE:FUNCTION, or "" if not even the module is known. The caller frees it. */
static char *place_pattern(const json_t *location)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    const char *function = get_text(location, "function");
    if (*get_text(location, "file"))
        write_pattern(out, base_name(get_text(location, "file")), "*#<:");
    else
        write_module(out, base_name(get_text(location, "module")));
    if (*function) {
        bool passes_for_line = isdigit((unsigned char)*function);
        fputs(passes_for_line ? ":?" : ":", out);
        write_pattern(out, function + passes_for_line, "*#<");
    }
    return builder_finish(&builder);
}

/* A place stands for any number of frames in a row, so recursion needs only one. */
static json_t *new_places(const json_t *stack)
{
    json_t *places = json_array();
    for (size_t i = 0; i < json_array_size(stack) && json_array_size(places) < MOST_PLACES; i++) {
        char *pattern = place_pattern(json_array_get(stack, i));
        json_t *place = json_string(*pattern ? pattern : "*");
        if (!json_equal(place, json_array_get(places, json_array_size(places) - 1)))
            json_array_append(places, place);
        json_decref(place);
        free(pattern);
    }
    return places;
}

/* What has the location and the stack that the runtime compares with a line. A write that was
 * pinpointed is found late again in an ordinary run. */
static json_t *new_subject(const json_t *finding)
{
    const json_t *allocated = finding_note(finding, "allocated");
    bool is_of_block = is_leak(finding) || is_late(finding) || json_object_get(finding, "damage");
    if (!is_of_block || !allocated)
        return json_incref((json_t *)finding);
    return json_pack("{sO* so}", "location", json_object_get(allocated, "location"), "stack",
                     new_shared_stack(finding));
}

static bool names_functions(const json_t *stack)
{
    FOR_EACH (frame, stack)
        if (*get_text(frame, "function") &&
            (frame_index > 0 || has_text(frame, "function", "main")))
            return true;
    return false;
}

/* What the line hides besides the finding, or null. */
static json_t *new_excess(const json_t *subject, const char *kind, const char *first_place)
{
    const json_t *stack = json_object_get(subject, "stack");
    const json_t *location = json_object_get(subject, "location");
    if (names_functions(stack) || has_text(location, "function", "main"))
        return json_null();
    bool is_nameless = json_array_size(stack) > 1;
    return new_text("hides every %s in %s, whoever calls it, because the finding %s", kind,
                    first_place,
                    is_nameless ? "names no caller; build with -g, and install addr2line"
                                : "has no stack; run with MEMDEBUG_OPTIONS=stack=16");
}

static void add_line(json_t *lines, const json_t *finding)
{
    json_t *subject = new_subject(finding);
    const char *kind = get_text(finding, "kind");
    json_t *places = new_places(json_object_get(subject, "stack"));
    if (json_array_size(places) < 2) {
        json_t *alone = json_pack("[O*]", json_object_get(subject, "location"));
        json_decref(places);
        places = new_places(alone);
        json_decref(alone);
    }
    const char *first = json_string_value(json_array_get(places, 0));
    if (!first || (json_array_size(places) == 1 && strcmp(first, "*") == 0)) {
        warn("left out the %s \"%s\": it has no place to name", kind, get_text(finding, "message"));
    } else {
        struct builder line;
        write_pattern(builder_open(&line), kind, "*#<: ");
        FOR_EACH (place, places)
            fprintf(line.stream, " %s %s", place_index ? "<" : "at", json_string_value(place));
        char *text = builder_finish(&line);
        json_object_set_new(lines, text, new_excess(subject, kind, first));
        free(text);
    }
    json_decref(places);
    json_decref(subject);
}

static void add_record(json_t *lines, const json_t *record)
{
    json_t *finding = finding_from(record);
    if (finding && !is_deliberate(finding))
        add_line(lines, finding);
    json_decref(finding);
}

void suppressions_add(json_t *lines, const json_t *record)
{
    if (!is_record(record, "fault")) {
        add_record(lines, record);
        return;
    }
    enum outcome outcome = outcome_of(record);
    if (outcome == OUTCOME_HANG || outcome == OUTCOME_CRASH)
        warn("left out the %s after the allocation at %s failed: a sweep sees it whatever is "
             "suppressed",
             outcome_name(outcome), place_in(record).text);
    else
        FOR_EACH (cause, json_object_get(record, "causes"))
            add_record(lines, cause);
}

static int by_text(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

void write_suppressions(FILE *out, json_t *lines, const struct report *report)
{
    fputs("# Known findings, from 'memdebug report --format suppressions'.\n"
          "# KIND at FILE:FUNCTION < its caller < that one's caller...\n",
          out);
    FOR_EACH (gap, report->unchecked.gaps) {
        char *words = gap_in_words(gap);
        warn("%s", words);
        print_text(out, "# Incomplete: %s\n", words);
        free(words);
    }
    /* Sorted, so that a new baseline differs from the old one only where the findings do. */
    const char **sorted = (const char **)allocate_zeroed(json_object_size(lines), sizeof *sorted);
    size_t count = 0;
    const char *line;
    json_t *excess;
    json_object_foreach (lines, line, excess)
        sorted[count++] = line;
    sort((void *)sorted, count, sizeof *sorted, by_text);
    for (size_t i = 0; i < count; i++) {
        const char *words = json_string_value(json_object_get(lines, sorted[i]));
        if (words) {
            warn("a line %s", words);
            print_text(out, "# The next line %s.\n", words);
        }
        fprintf(out, "%s\n", sorted[i]);
    }
    free((void *)sorted);
}
