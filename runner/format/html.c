/* One page that needs no other file and runs no script. */
#include "format/html.h"

#include "base/print.h"
#include "data/finding.h"
#include "format/format.h"

#include <stdlib.h>
#include <string.h>

enum {
    FINDINGS_SHOWN_OPEN = 5,
    LINES_AROUND_FINDING = 2
};

static const unsigned char STYLE[] = {
#include "report_css.inc"
};

static void write_excerpt(FILE *out, const json_t *location, long long around, const char *style,
                          struct sources *sources)
{
    long long marked = get_count(location, "line");
    if (!source_line(sources, location, marked))
        return;
    fputs("<pre class=\"source\">", out);
    for (long long number = marked - around; number <= marked + around; number++) {
        const char *line = source_line(sources, location, number);
        if (line)
            print_xml(out, "<span class=\"%s\"><i>%lld</i>%s\n</span>",
                      number == marked ? style : "", number, line);
    }
    fputs("</pre>\n", out);
}

static void write_stack(FILE *out, const json_t *stack, const char *title)
{
    if (json_array_size(stack) == 0)
        return;
    print_xml(out, "<details class=\"stack\"><summary>%s</summary><ol start=\"0\">", title);
    FOR_EACH (frame, stack)
        print_xml(out, "<li><b>%s</b> %s</li>", get_text(frame, "function"), place_of(frame).text);
    fputs("</ol></details>\n", out);
}

static void write_damage(FILE *out, const json_t *finding)
{
    struct damage_byte byte;
    if (!finding_damage_byte(finding, 0, &byte))
        return;
    fputs("<div class=\"bytes\">", out);
    for (size_t i = 0; finding_damage_byte(finding, i, &byte); i++) {
        const char *state = byte.is_damaged ? "damaged" : "intact";
        print_xml(out, "<span class=\"%s%s\"><i>%lld</i><b>%s</b><i>%s</i></span>",
                  byte.is_own ? "own" : state, byte.follows_edge ? " edge" : "", byte.offset,
                  byte.value, byte.is_damaged ? byte.expected : "");
    }
    fputs("</div><p class=\"legend\">Bytes by offset: <u class=\"own\"></u>the program's data "
          "<u class=\"intact\"></u>intact <u class=\"damaged\"></u>overwritten, with the expected "
          "value below</p>\n",
          out);
}

static void write_notes(FILE *out, const json_t *finding, struct sources *sources)
{
    FOR_EACH (note, json_object_get(finding, "notes")) {
        print_xml(out, "<p><code>%s</code> %s</p>\n",
                  json_object_get(note, "location") ? place_in(note).text : "",
                  get_text(note, "message"));
        if (is_late(finding) || strcmp(place_in(note).text, place_in(finding).text) != 0)
            write_excerpt(out, json_object_get(note, "location"), is_late(finding), "noted",
                          sources);
        write_stack(out, json_object_get(note, "stack"), "Stack of this call");
    }
}

static void write_finding(FILE *out, const json_t *finding, size_t position,
                          struct sources *sources)
{
    print_xml(out,
              "<details class=\"finding %s\" id=\"finding-%zu\"%s><summary><span class=\"kind\">%s"
              "</span> <code>%s</code> %s",
              finding_level(finding), position + 1, position < FINDINGS_SHOWN_OPEN ? " open" : "",
              get_text(finding, "kind"), place_in(finding).text, get_text(finding, "message"));
    if (get_count(finding, "occurrences") > 1)
        print_xml(out, " <small>seen %lld times</small>", get_count(finding, "occurrences"));
    fputs("</summary>\n", out);
    if (is_headed_by_culprit(finding))
        write_excerpt(out, json_object_get(finding, "location"), LINES_AROUND_FINDING, "blamed",
                      sources);
    write_notes(out, finding, sources);
    write_damage(out, finding);
    if (*get_text(finding, "help"))
        print_xml(out, "<p><b>Help:</b> %s</p>\n", get_text(finding, "help"));
    char *replay = runnable_command(finding, "replay");
    char *rerun = runnable_command(finding, "rerun");
    if (*replay)
        print_xml(out, "<p><b>Replay:</b> <kbd>%s</kbd></p>\n", replay);
    if (*rerun)
        print_xml(out, "<p><b>Next:</b> %s, run <kbd>%s</kbd></p>\n", rerun_purpose(finding),
                  rerun);
    free(replay);
    free(rerun);
    write_stack(out, json_object_get(finding, "stack"), "Stack at detection");
    fputs("</details>\n", out);
}

static void write_tile(FILE *out, bool bad, const char *value, const char *label)
{
    print_xml(out, "<li class=\"%s\"><b>%s</b>%s</li>", bad ? "bad" : "", value, label);
}

static void write_tiles(FILE *out, const struct report *report)
{
    long long leaked = 0;
    long long peak = 0;
    for (size_t i = 0; i < report->entry_count; i++)
        leaked = add_counts(leaked, report->entries[i].leaked_bytes);
    for (size_t i = 0; i < report->process_count; i++)
        if (report->processes[i].peak_bytes > peak)
            peak = report->processes[i].peak_bytes;

    char value[24];
    fputs("<ul class=\"tiles\">", out);
    snprintf(value, sizeof value, "%zu", report->error_count);
    write_tile(out, report->error_count > 0, value,
               report->error_count == 1 ? "finding" : "findings");
    write_tile(out, leaked > 0, size_text(leaked).text, "leaked");
    if (peak)
        write_tile(out, false, size_text(peak).text, "largest heap sampled");
    if (sites_run_count(&report->sites)) {
        snprintf(value, sizeof value, "%zu%%",
                 coverage_percent(coverage_of(report->sites.items, report->sites.count)));
        write_tile(out, false, value, "of sites made to fail");
    }
    size_t checked = report_checked_count(report, CHECKED_WITHOUT_REWRITING);
    snprintf(value, sizeof value, "%zu", checked);
    write_tile(out, checked == 0, value, checked == 1 ? "process checked" : "processes checked");
    fputs("</ul>\n", out);
}

void write_html(FILE *out, const struct report *report, struct sources *sources)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<title>memdebug report</title>\n<style>\n",
          out);
    fwrite(STYLE, 1, sizeof STYLE, out);
    fputs("</style></head><body>\n<header><h1>memdebug report</h1>\n", out);
    write_tiles(out, report);
    fputs("</header>\n<main><section id=\"findings\"><h2>Findings</h2>\n", out);
    FOR_EACH (gap, report->unchecked.gaps) {
        char *words = gap_in_words(gap);
        print_xml(out, "<p class=\"card warning\"><span class=\"kind\">unchecked</span> %s</p>\n",
                  words);
        free(words);
    }
    if (report->entry_count == 0)
        fputs("<p class=\"card\">No findings.</p>\n", out);
    for (size_t i = 0; i < report->entry_count; i++) {
        json_t *finding = report_finding(report, i);
        write_finding(out, finding, i, sources);
        json_decref(finding);
    }
    fputs("</section><aside>\n", out);
    write_html_leaks(out, report);
    write_html_top_sites(out, &report->sites);
    write_html_coverage(out, &report->sites);
    write_html_heap(out, report);
    fputs("</aside></main></body></html>\n", out);
}
