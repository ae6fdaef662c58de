/* The report as a compiler would word it, so that editors and CI logs link the locations. */
#include "base/print.h"
#include "data/finding.h"
#include "format/format.h"

#include <stdlib.h>
#include <string.h>

#define BOLD "\033[1m"
#define RED "\033[1;31m"
#define MAGENTA "\033[1;35m"
#define CYAN "\033[1;36m"
#define PLAIN "\033[0m"

static void write_label(FILE *out, const json_t *location, const char *label, const char *colour)
{
    bool coloured = wants_colour(out);
    fputs(coloured ? BOLD : "", out);
    print_text(out, "%s: ", location ? place_of(location).text : "memdebug");
    fprintf(out, "%s%s:%s ", coloured ? colour : "", label, coloured ? PLAIN : "");
}

static void write_excerpt(FILE *out, const json_t *location, struct sources *sources)
{
    long long number = get_count(location, "line");
    const char *line = source_line(sources, location, number);
    if (line)
        print_text(out, "%5lld | %s\n", number, line);
}

static void write_stack(FILE *out, const json_t *stack)
{
    FOR_EACH (frame, stack) {
        const char *function = get_text(frame, "function");
        print_text(out, "    #%zu %s%s%s\n", frame_index, function, *function ? " at " : "",
                   place_of(frame).text);
    }
}

enum damage_row {
    OFFSETS,
    VALUES,
    MARKS
};

static void write_damage_row(FILE *out, const json_t *finding, enum damage_row row)
{
    static const char *const titles[] = {[OFFSETS] = "offset", [VALUES] = "bytes", [MARKS] = ""};
    struct builder builder;
    struct damage_byte byte;
    fprintf(builder_open(&builder), "  %-6s", titles[row]);
    for (size_t i = 0; finding_damage_byte(finding, i, &byte); i++) {
        char offset[24];
        int width = snprintf(offset, sizeof offset, "%2lld", byte.offset);
        const char *cells[] = {
            [OFFSETS] = offset, [VALUES] = byte.value, [MARKS] = byte.is_damaged ? "^^" : ""};
        if (byte.follows_edge)
            fputs(row == MARKS ? "  " : " |", builder.stream);
        fprintf(builder.stream, " %*s", width, cells[row]);
    }
    char *text = builder_finish(&builder);
    while (builder.length > 0 && text[builder.length - 1] == ' ')
        text[--builder.length] = '\0';
    print_text(out, "%s\n", text);
    free(text);
}

static void write_headline(FILE *out, const json_t *finding)
{
    write_label(out, json_object_get(finding, "location"), finding_level(finding),
                is_deliberate(finding) ? MAGENTA : RED);
    print_text(out, "%s [%s]\n", get_text(finding, "message"), get_text(finding, "kind"));
}

static void write_notes(FILE *out, const json_t *finding, struct sources *sources)
{
    struct place heading = is_headed_by_culprit(finding) ? place_in(finding) : place_of(NULL);
    FOR_EACH (note, json_object_get(finding, "notes")) {
        const json_t *location = json_object_get(note, "location");
        write_label(out, location, "note", CYAN);
        print_text(out, "%s\n", get_text(note, "message"));
        if (strcmp(place_of(location).text, heading.text) != 0)
            write_excerpt(out, location, sources);
        bool is_detection = is_late(finding) && has_text(note, "role", "found");
        write_stack(out, json_object_get(is_detection ? finding : note, "stack"));
    }
}

void write_text_finding(FILE *out, const json_t *finding, struct sources *sources)
{
    write_headline(out, finding);
    if (is_headed_by_culprit(finding)) {
        write_excerpt(out, json_object_get(finding, "location"), sources);
        write_stack(out, json_object_get(finding, "stack"));
    }
    write_notes(out, finding, sources);
    struct damage_byte byte;
    if (finding_damage_byte(finding, 0, &byte))
        for (enum damage_row row = OFFSETS; row <= MARKS; row++)
            write_damage_row(out, finding, row);
    if (*get_text(finding, "help"))
        print_text(out, "help: %s\n", get_text(finding, "help"));
    if (get_count(finding, "occurrences") > 1)
        print_text(out, "note: seen %lld times\n", get_count(finding, "occurrences"));
    char *replay = runnable_command(finding, "replay");
    char *rerun = runnable_command(finding, "rerun");
    if (*replay)
        print_text(out, "help: to replay this run:\n  %s\n", replay);
    if (*rerun)
        print_text(out, "help: %s, run: %s\n", rerun_purpose(finding), rerun);
    free(replay);
    free(rerun);
}

void write_text_gaps(FILE *out, const struct report *report)
{
    FOR_EACH (gap, report->unchecked.gaps) {
        char *words = gap_in_words(gap);
        write_label(out, NULL, "warning", MAGENTA);
        print_text(out, "%s\n", words);
        free(words);
    }
}

static const char *stop_remark(const struct site *site)
{
    return site->deliberate_stop ? get_text(site->deliberate_stop, "kind") : NULL;
}

static const char *untested_remark(const struct site *site)
{
    return site->worst == OUTCOME_MISSED && site_is_reached(site) ? "" : NULL;
}

static const char *unreached_remark(const struct site *site)
{
    return site_is_reached(site) ? NULL : "";
}

/* Lists the sites for which REMARK_ON returns a remark, even an empty one. */
static void write_site_list(FILE *out, const struct sites *sites, const char *title,
                            const char *(*remark_on)(const struct site *))
{
    size_t listed = 0;
    for (size_t i = 0; i < sites->count; i++) {
        const struct site *site = &sites->items[i];
        const char *remark = remark_on(site);
        const char *function = get_text(site->location, "function");
        if (!remark)
            continue;
        if (listed++ == 0)
            print_text(out, "%s:\n", title);
        print_text(out, "  %s%s%s", place_of(site->location).text, *function ? " in " : "",
                   function);
        if (*remark && json_object_get(site->deliberate_stop, "location"))
            print_text(out, " (%s at %s)", remark, place_in(site->deliberate_stop).text);
        fputc('\n', out);
    }
    if (listed)
        fputc('\n', out);
}

static void write_sweep(FILE *out, const struct sites *sites)
{
    write_site_list(out, sites, "Handled by a deliberate abort or panic", stop_remark);
    write_site_list(out, sites, "Reached, but not made to fail", untested_remark);
    write_site_list(out, sites, "Never reached", unreached_remark);

    long long runs = sites_run_count(sites);
    print_text(out, "%lld run%s: %lld handled", runs, plural(runs), sites->runs[OUTCOME_HANDLED]);
    if (sites->deliberate_runs)
        print_text(out, " (%lld by a deliberate abort or panic)", sites->deliberate_runs);
    for (enum outcome outcome = OUTCOME_COUNT - 1; outcome > OUTCOME_HANDLED; outcome--)
        if (sites->runs[outcome])
            print_text(out, ", %lld %s", sites->runs[outcome], outcome_name(outcome));
    if (sites->runs[OUTCOME_MISSED])
        print_text(out, ", %lld missed", sites->runs[OUTCOME_MISSED]);

    struct coverage coverage = coverage_of(sites->items, sites->count);
    print_text(out,
               "\ncoverage: %zu of %zu allocation sites made to fail (%zu%%), %zu never reached\n",
               coverage.failed, coverage.sites, coverage_percent(coverage), coverage.unreached);
}

void write_text(FILE *out, const struct report *report, struct sources *sources)
{
    for (size_t i = 0; i < report->entry_count; i++) {
        json_t *finding = report_finding(report, i);
        write_text_finding(out, finding, sources);
        fputc('\n', out);
        json_decref(finding);
    }
    if (sites_run_count(&report->sites))
        write_sweep(out, &report->sites);
    write_text_gaps(out, report);
    if (report->error_count)
        print_text(out, "%zu finding%s", report->error_count,
                   plural((long long)report->error_count));
    else
        fputs("no findings", out);
    fputs(json_array_size(report->unchecked.gaps) ? ", but not everything was checked\n" : "\n",
          out);
}
