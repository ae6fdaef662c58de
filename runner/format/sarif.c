/* SARIF 2.1.0. Numbers in comments are sections of the OASIS specification. */
#include "base/print.h"
#include "data/finding.h"
#include "format/format.h"
#include "format/gzip_size.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SCHEMA                                                                                     \
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
#define ROOT_ID "SRCROOT"

/* GitHub rejects the whole log if it exceeds one of these. Its other limits are on what a log of
 * ours has one or none of. */
enum {
    MOST_RESULTS = 25000,
    MOST_LOCATIONS = 1000,         /* in a result */
    MOST_GZIPPED_BYTES = 10000000, /* in the log */
    /* For the members around the results, and the fingerprint that the upload adds to each. */
    SPARE_BYTES = 1000000
};

static const struct {
    const char *kind;
    const char *description;
    const char *help;
} RULES[] = {
    {"heap-overflow", "Memory past the end of a heap block was read or written.",
     "Compare the size that was allocated with the highest offset that is used."},
    {"heap-underflow", "Memory before the start of a heap block was read or written.",
     "Look for a negative index, or a pointer that was moved back too far."},
    {"stack-overflow", "Memory outside a local array was read or written.",
     "Compare the array's length with the lowest and highest index that is used."},
    {"static-overflow", "Memory outside a static or global array was read or written.",
     "Compare the array's length with the lowest and highest index that is used."},
    {"use-after-free", "A block was used after it was freed.",
     "Look for a pointer that outlives the free, or one that was kept across a realloc."},
    {"double-free", "A block was freed twice.", "Give the block one owner, on error paths too."},
    {"invalid-free", "A pointer that is not the start of a heap block was freed.",
     "Free only the pointer that the allocator returned."},
    {"overlap", "Ranges that must be separate overlap.", "Copy with memmove, or through a buffer."},
    {"leak", "A block was never freed.", "Free the block on every path that drops its pointer."},
    {"uninitialised", "A value that was never set was used.",
     "Give the variable or the block a value on every path to the use."},
    {"pool-misuse", "A memory pool was used against its rules.",
     "Check that the pool's requests match what its allocator does."},
    {"crash", "The program was ended by a fatal signal.",
     "If an allocation was made to fail, check its result before using it."},
    {"hang", "The program did not finish after an allocation failed.",
     "Look for an endless retry, or a lock that the error path does not release."},
    {"abort", "The program called abort.", "This needs no fix if the program was meant to stop."},
    {"panic", "A ckalloc macro ran out of memory.", "To recover instead, use attemptckalloc."},
};

/* Braces would start a placeholder (3.11.5), and "](" would end a link's text (3.11.6). */
static json_t *new_message(const char *text)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    for (const char *at = *text ? text : "(no message)"; *at; at++) {
        fputc(*at, out);
        if (*at == '{' || *at == '}')
            fputc(*at, out);
        else if (at[0] == ']' && at[1] == '(')
            fputc(' ', out);
    }
    char *escaped = builder_finish(&builder);
    json_t *message = json_pack("{so}", "text", new_text("%s", escaped));
    free(escaped);
    return message;
}

/* Leaves out "." and empty segments (3.10.2). */
static json_t *new_uri(const char *path)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    fputs(*path == '/' ? "file://" : "", out);
    for (const char *at = path; *at; at++) {
        bool starts_segment = at == path || at[-1] == '/';
        bool redundant = *at == '/' ? at > path : strncmp(at, "./", 2) == 0;
        if (starts_segment && redundant)
            at += strspn(at + 1, "/");
        else if (isalnum((unsigned char)*at) || strchr("-._~/", *at))
            fputc(*at, out);
        else
            fprintf(out, "%%%02X", (unsigned char)*at);
    }
    char *text = builder_finish(&builder);
    json_t *uri = json_string(text);
    free(text);
    return uri;
}

static json_t *new_artifact_location(const char *path, const struct sources *sources)
{
    size_t root_length = strlen(sources->root);
    if (strncmp(path, sources->root, root_length) == 0)
        path += root_length;
    return json_pack("{so ss*}", "uri", new_uri(path), "uriBaseId", *path == '/' ? NULL : ROOT_ID);
}

static json_t *new_source_location(const json_t *location, struct sources *sources)
{
    json_t *artifact = new_artifact_location(source_path(sources, location), sources);
    long long line = source_physical_line(sources, location);
    const char *text = source_line(sources, location, get_count(location, "line"));
    json_t *snippet = text ? json_pack("{so}", "text", new_text("%s", text)) : NULL;
    return json_pack("{so s{sI so*}}", "artifactLocation", artifact, "region", "startLine", line,
                     "snippet", snippet);
}

static json_t *new_binary_location(const char *name, const char *offset, struct sources *sources)
{
    char *path = restore_bytes(name);
    json_t *artifact = new_artifact_location(path, sources);
    free(path);
    /* A numeric offset would need a parent address (3.32.7). */
    json_t *address = NULL;
    if (*offset)
        address = json_pack("{so ss}", "fullyQualifiedName", new_text("%s+%s", name, offset),
                            "kind", "instruction");
    return json_pack("{so so*}", "artifactLocation", artifact, "address", address);
}

static bool has_artifact(const json_t *location)
{
    return has_source(location) || *get_text(location, "module");
}

static json_t *new_location(const json_t *location, struct sources *sources)
{
    json_t *physical = NULL;
    if (has_source(location))
        physical = new_source_location(location, sources);
    else if (has_artifact(location))
        physical = new_binary_location(get_text(location, "module"), get_text(location, "offset"),
                                       sources);
    const char *function = get_text(location, "function");
    json_t *logical = NULL;
    if (*function)
        logical = json_pack("[{so ss}]", "name", new_text("%s", function), "kind", "function");
    return json_pack("{so* so*}", "physicalLocation", physical, "logicalLocations", logical);
}

/* GitHub refuses the whole log if one result has no file, and can annotate only source. */
static json_t *new_main_location(const json_t *finding, struct sources *sources)
{
    const json_t *location = json_object_get(finding, "location");
    FOR_EACH (note, json_object_get(finding, "notes"))
        if (!has_source(location) && has_source(json_object_get(note, "location")))
            location = json_object_get(note, "location");
    FOR_EACH (frame, json_object_get(finding, "stack"))
        if (!has_source(location) && has_source(frame))
            location = frame;
    if (has_artifact(location))
        return new_location(location, sources);
    const char *program = get_text(finding, "program");
    return json_pack("{so}", "physicalLocation",
                     new_binary_location(*program ? program : "unknown", "", sources));
}

static void add_stack(json_t *stacks, const json_t *owner, struct sources *sources)
{
    json_t *frames = json_array();
    FOR_EACH (frame, json_object_get(owner, "stack"))
        json_array_append_new(frames, json_pack("{so}", "location", new_location(frame, sources)));
    json_t *stack =
        json_pack("{so so}", "message", new_message(get_text(owner, "message")), "frames", frames);
    /* The elements of "stacks" must differ. */
    bool wanted = json_array_size(frames) > 0;
    FOR_EACH (other, stacks)
        wanted = wanted && !json_equal(other, stack);
    if (wanted)
        json_array_append(stacks, stack);
    json_decref(stack);
}

static json_t *new_result_message(const json_t *finding)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    fprintf(out, "%s.", get_text(finding, "message"));
    if (is_late(finding) && !json_object_get(finding, "during"))
        fputs(" The damage was found after the fact: this line is not the faulty write.", out);
    if (*get_text(finding, "help"))
        fprintf(out, " Help: %s.", get_text(finding, "help"));
    char *replay = runnable_command(finding, "replay");
    char *rerun = runnable_command(finding, "rerun");
    if (*replay)
        fprintf(out, " Replay: `%s`.", replay);
    if (*rerun)
        fprintf(out, " Next: %s, run `%s`.", rerun_purpose(finding), rerun);
    free(replay);
    free(rerun);
    size_t notes = json_array_size(json_object_get(finding, "notes"));
    if (notes >= MOST_LOCATIONS)
        fprintf(out, " %zu of its %zu notes were left out.", notes - (MOST_LOCATIONS - 1), notes);
    char *text = builder_finish(&builder);
    json_t *message = new_message(text);
    free(text);
    return message;
}

static json_t *new_result(const json_t *finding, struct sources *sources)
{
    json_t *related = json_array();
    json_t *stacks = json_array();
    add_stack(stacks, finding, sources);
    FOR_EACH (note, json_object_get(finding, "notes")) {
        if (note_index >= MOST_LOCATIONS - 1)
            continue;
        add_stack(stacks, note, sources);
        if (!has_artifact(json_object_get(note, "location")))
            continue;
        json_t *location = new_location(json_object_get(note, "location"), sources);
        json_object_set_new(location, "id", json_integer((json_int_t)note_index));
        json_object_set_new(location, "message", new_message(get_text(note, "message")));
        json_array_append_new(related, location);
    }
    return json_pack("{so ss so s[o] so so sI}", "ruleId",
                     new_text("%s", get_text(finding, "kind")), "level", finding_level(finding),
                     "message", new_result_message(finding), "locations",
                     new_main_location(finding, sources), "relatedLocations", related, "stacks",
                     stacks, "occurrenceCount", get_count(finding, "occurrences"));
}

static void write_member(FILE *out, const char *name, json_t *value)
{
    fprintf(out, "\"%s\":", name);
    print_json(out, value);
    fputs(",\n", out);
    json_decref(value);
}

static json_t *new_tool(void)
{
    json_t *rules = json_array();
    for (size_t i = 0; i < COUNT_OF(RULES); i++)
        json_array_append_new(rules,
                              json_pack("{ss so so so}", "id", RULES[i].kind, "shortDescription",
                                        new_message(RULES[i].description), "fullDescription",
                                        new_message(RULES[i].description), "help",
                                        new_message(RULES[i].help)));
    return json_pack("{s{ss ss so}}", "driver", "name", "memdebug", "version", MEMDEBUG_VERSION,
                     "rules", rules);
}

/* Returns how many it wrote. The report's order puts those that matter least at the end. */
static size_t write_results(FILE *out, const struct report *report, struct sources *sources)
{
    struct gzip_size *size = allocate_zeroed(1, sizeof *size);
    size_t written = 0;
    fputs("\"results\":[", out);
    for (bool fits = true; fits && written < report->entry_count && written < MOST_RESULTS;) {
        json_t *finding = report_finding(report, written);
        json_t *result = new_result(finding, sources);
        struct builder line;
        fputs(written ? ",\n" : "\n", builder_open(&line));
        print_json(line.stream, result);
        char *text = builder_finish(&line);
        fits = gzip_size_add(size, text) <= MOST_GZIPPED_BYTES - SPARE_BYTES;
        fputs(fits ? text : "", out);
        written += fits;
        free(text);
        json_decref(result);
        json_decref(finding);
    }
    fputs("],\n", out);
    free(size);
    return written;
}

static void add_notification(json_t *notifications, char *words)
{
    json_array_append_new(notifications,
                          json_pack("{ss so}", "level", "warning", "message", new_message(words)));
    free(words);
}

/* What the results do not show (3.20.21). */
static json_t *new_invocations(const struct report *report, size_t written)
{
    json_t *notifications = json_array();
    FOR_EACH (gap, report->unchecked.gaps)
        add_notification(notifications, gap_in_words(gap));
    if (written < report->entry_count) {
        size_t leaks = 0;
        for (size_t i = written; i < report->entry_count; i++)
            leaks += report->entries[i].is_leak;
        char *words = format_string(
            "%zu of %zu findings were left out (%zu of them leaks, the smallest), because GitHub "
            "accepts at most %s in SARIF; the other formats have them all",
            report->entry_count - written, report->entry_count, leaks,
            written == MOST_RESULTS ? "25,000 results" : "10 MB after gzip");
        warn("%s", words);
        add_notification(notifications, words);
    }
    return json_pack("[{sb so}]", "executionSuccessful", true, "toolExecutionNotifications",
                     notifications);
}

void write_sarif(FILE *out, const struct report *report, struct sources *sources)
{
    fputs("{\"version\":\"2.1.0\",\"$schema\":\"" SCHEMA "\",\"runs\":[{\n", out);
    write_member(out, "tool", new_tool());
    write_member(out, "originalUriBaseIds",
                 json_pack("{s{so}}", ROOT_ID, "uri", new_uri(sources->root)));
    size_t written = write_results(out, report, sources);
    write_member(out, "invocations", new_invocations(report, written));
    /* Required whenever there are results (3.14.27), though they have no columns. */
    fputs("\"columnKind\":\"unicodeCodePoints\"}]}\n", out);
}
