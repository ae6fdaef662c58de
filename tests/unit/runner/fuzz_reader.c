/* libFuzzer target: reads a findings file and writes it in every format.
 * docs/findings-format.md has the command that builds it. */
#include "data/reader.h"
#include "format/format.h"
#include "format/suppressions.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static json_t *lines;

static void add(json_t *record, void *report)
{
    suppressions_add(lines, record);
    report_add(record, report);
}

static void write_lines(FILE *out, const struct report *report, struct sources *sources)
{
    (void)sources;
    write_suppressions(out, lines, report);
}

static void convert(const struct report *report, report_writer *write_report, bool is_json)
{
    struct sources sources;
    struct builder builder;
    sources_init(&sources, ".", report);
    write_report(builder_open(&builder), report, &sources);
    char *text = builder_finish(&builder);
    json_t *document = is_json ? json_loads(text, 0, NULL) : NULL;
    if (strpbrk(text, "\033\a\r") || strlen(text) != builder.length || (is_json && !document))
        abort();
    json_decref(document);
    free(text);
    sources_free(&sources);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *in = size ? fmemopen((void *)data, size, "r") : NULL;
    if (!in)
        return 0;
    struct report report;
    report_init(&report);
    lines = json_object();
    if (read_stream(in, "input", add, &report)) {
        report_finish(&report);
        convert(&report, write_text, false);
        convert(&report, write_json, true);
        convert(&report, write_sarif, true);
        convert(&report, write_junit, false);
        convert(&report, write_html, false);
        convert(&report, write_lines, false);
    }
    json_decref(lines);
    report_free(&report);
    fclose(in);
    return 0;
}
