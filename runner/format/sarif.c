/* SARIF 2.1.0. Numbers in comments are sections of the OASIS specification. */
#include "base/print.h"
#include "data/finding.h"
#include "format/format.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SCHEMA                                                                                     \
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
#define ROOT_ID "SRCROOT"

static const struct {
    const char *kind;
    const char *description;
} RULES[] = {
    {"heap-overflow", "Memory past the end of a heap block was read or written."},
    {"heap-underflow", "Memory before the start of a heap block was read or written."},
    {"use-after-free", "A block was used after it was freed."},
    {"double-free", "A block was freed twice."},
    {"invalid-free", "A pointer that is not the start of a heap block was freed."},
    {"overlap", "Ranges that must be separate overlap."},
    {"leak", "A block was never freed."},
    {"pool-misuse", "A memory pool was used against its rules."},
    {"crash", "The program was ended by a fatal signal."},
    {"hang", "The program did not finish after an allocation failed."},
    {"abort", "The program called abort."},
    {"panic", "A ckalloc macro ran out of memory."},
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

static json_t *new_physical_location(const json_t *location, struct sources *sources)
{
    if (!has_source(location))
        return NULL;
    const char *path = source_path(sources, location);
    size_t root_length = strlen(sources->root);
    if (strncmp(path, sources->root, root_length) == 0)
        path += root_length;
    long long line = get_count(location, "line");
    const char *text = source_line(sources, location, line);
    json_t *snippet = text ? json_pack("{so}", "text", new_text("%s", text)) : NULL;
    return json_pack("{s{so ss*} s{sI so*}}", "artifactLocation", "uri", new_uri(path), "uriBaseId",
                     *path == '/' ? NULL : ROOT_ID, "region", "startLine", line, "snippet",
                     snippet);
}

static json_t *new_location(const json_t *location, struct sources *sources)
{
    json_t *result =
        json_pack("{so*}", "physicalLocation", new_physical_location(location, sources));
    json_t *logical = NULL;
    if (*get_text(location, "function"))
        logical = json_pack("[{so ss}]", "name", new_text("%s", get_text(location, "function")),
                            "kind", "function");
    else if (!has_source(location))
        logical = json_pack("[{so}]", "name", new_text("%s", place_of(location).text));
    if (logical)
        json_object_set_new(result, "logicalLocations", logical);
    return result;
}

/* Code-scanning services drop a result that has no file, so a note's file is better than none. */
static const json_t *main_location(const json_t *finding)
{
    const json_t *location = json_object_get(finding, "location");
    FOR_EACH (note, json_object_get(finding, "notes"))
        if (!has_source(location) && has_source(json_object_get(note, "location")))
            location = json_object_get(note, "location");
    return location;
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
    const char *help = get_text(finding, "help");
    const char *replay = get_text(finding, "replay");
    char *text = format_string(
        "%s.%s%s%s%s%s%s", get_text(finding, "message"),
        is_late(finding) ? " The damage was found here; the write came earlier." : "",
        *help ? " Help: " : "", help, *help ? "." : "", *replay ? " Replay: " : "", replay);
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
        json_t *location = new_location(json_object_get(note, "location"), sources);
        json_object_set_new(location, "id", json_integer((json_int_t)note_index));
        json_object_set_new(location, "message", new_message(get_text(note, "message")));
        json_array_append_new(related, location);
        add_stack(stacks, note, sources);
    }
    return json_pack("{so ss so s[o] so so sI}", "ruleId",
                     new_text("%s", get_text(finding, "kind")), "level", finding_level(finding),
                     "message", new_result_message(finding), "locations",
                     new_location(main_location(finding), sources), "relatedLocations", related,
                     "stacks", stacks, "occurrenceCount", get_count(finding, "occurrences"));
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
        json_array_append_new(rules, json_pack("{ss so}", "id", RULES[i].kind, "shortDescription",
                                               new_message(RULES[i].description)));
    return json_pack("{s{ss ss so}}", "driver", "name", "memdebug", "version", MEMDEBUG_VERSION,
                     "rules", rules);
}

void write_sarif(FILE *out, const struct report *report, struct sources *sources)
{
    fputs("{\"version\":\"2.1.0\",\"$schema\":\"" SCHEMA "\",\"runs\":[{\n", out);
    write_member(out, "tool", new_tool());
    write_member(out, "originalUriBaseIds",
                 json_pack("{s{so}}", ROOT_ID, "uri", new_uri(sources->root)));
    /* Required whenever there are results (3.14.27), though they have no columns. */
    write_member(out, "columnKind", json_string("unicodeCodePoints"));
    fputs("\"results\":[", out);
    for (size_t i = 0; i < report->entry_count; i++) {
        json_t *finding = report_finding(report, i);
        json_t *result = new_result(finding, sources);
        fputs(i ? ",\n" : "\n", out);
        print_json(out, result);
        json_decref(result);
        json_decref(finding);
    }
    fputs("]}]}\n", out);
}
