/* JUnit XML: a failed test for each finding, and a test for each other site of a sweep. */
#include "base/print.h"
#include "data/finding.h"
#include "format/format.h"

#include <stdlib.h>
#include <string.h>

static void open_suite(FILE *out, const char *name, size_t tests, size_t failures, size_t skipped)
{
    print_xml(
        out,
        "<testsuite name=\"%s\" tests=\"%zu\" failures=\"%zu\" errors=\"0\" skipped=\"%zu\">\n",
        name, tests, failures, skipped);
}

/* Leaves the name open, for the caller to add to. */
static void open_case(FILE *out, const char *group, const json_t *location)
{
    print_xml(out, "<testcase classname=\"memdebug.%s\"", group);
    if (has_source(location))
        print_xml(out, " file=\"%s\" line=\"%lld\"", get_text(location, "file"),
                  get_count(location, "line"));
    print_xml(out, " name=\"%s", place_of(location).text);
}

static void write_details(FILE *out, const json_t *finding, struct sources *sources)
{
    struct builder builder;
    write_text_finding(builder_open(&builder), finding, sources);
    char *text = builder_finish(&builder);
    char *rest = NULL;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        print_xml(out, "%s\n", line);
    free(text);
}

static void write_finding(FILE *out, const json_t *finding, struct sources *sources)
{
    open_case(out, get_text(finding, "kind"), json_object_get(finding, "location"));
    /* CI services merge tests of one name, so it holds all that tells findings apart. */
    for (const char *const *role = IDENTIFYING_ROLES; *role; role++)
        if (finding_note(finding, *role))
            print_xml(out, ", %s at %s", *role, place_in(finding_note(finding, *role)).text);
    json_t *callers = new_leak_callers(finding);
    FOR_EACH (frame, callers)
        if (frame_index > 0)
            print_xml(out, ", from %s", place_of(frame).text);
    json_decref(callers);
    if (is_deliberate(finding))
        fputs("\"><system-out>", out);
    else
        print_xml(out, "\"><failure type=\"%s\" message=\"%s\">", get_text(finding, "kind"),
                  get_text(finding, "message"));
    write_details(out, finding, sources);
    fprintf(out, "</%s></testcase>\n", is_deliberate(finding) ? "system-out" : "failure");
}

static void write_findings(FILE *out, const struct report *report, struct sources *sources)
{
    /* Some services reject a file without tests, and one without a process proves nothing. */
    size_t gaps = json_array_size(report->unchecked.gaps);
    bool empty = report->entry_count + gaps == 0;
    bool unchecked = empty && report->started_count == 0;
    open_suite(out, "memdebug findings", report->entry_count + gaps + empty, report->error_count,
               gaps + unchecked);
    if (empty)
        fprintf(out, "<testcase classname=\"memdebug\" name=\"no findings\">%s</testcase>\n",
                unchecked ? "<skipped message=\"no instrumented process ran\"/>" : "");
    for (size_t i = 0; i < report->entry_count; i++) {
        json_t *finding = report_finding(report, i);
        write_finding(out, finding, sources);
        json_decref(finding);
    }
    FOR_EACH (gap, report->unchecked.gaps) {
        char *words = gap_in_words(gap);
        print_xml(out,
                  "<testcase classname=\"memdebug.unchecked\" name=\"%s: %s\">"
                  "<skipped message=\"%s\"/></testcase>\n",
                  get_text(gap, "what"), get_text(gap, "reason"), words);
        free(words);
    }
    fputs("</testsuite>\n", out);
}

static void write_sweep(FILE *out, const struct sites *sites)
{
    struct coverage coverage = coverage_of(sites->items, sites->count);
    open_suite(out, "memdebug allocation failures", coverage.sites - coverage.mishandled, 0,
               coverage.sites - coverage.failed);
    for (size_t i = 0; i < sites->count; i++) {
        const struct site *site = &sites->items[i];
        if (site->worst > OUTCOME_HANDLED)
            continue;
        open_case(out, "faults", site->location);
        fputs("\">", out);
        if (site->worst == OUTCOME_MISSED)
            print_xml(out, "<skipped message=\"%s\"/>",
                      site_is_reached(site) ? "reached, but not made to fail" : "never reached");
        else if (site->deliberate_stop)
            print_xml(out, "<system-out>handled by a deliberate %s</system-out>",
                      get_text(site->deliberate_stop, "kind"));
        fputs("</testcase>\n", out);
    }
    fputs("</testsuite>\n", out);
}

void write_junit(FILE *out, const struct report *report, struct sources *sources)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"memdebug\">\n", out);
    write_findings(out, report, sources);
    if (sites_run_count(&report->sites))
        write_sweep(out, &report->sites);
    fputs("</testsuites>\n", out);
}
