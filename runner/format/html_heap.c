/* Heap size over time, as inline SVG. */
#include "base/print.h"
#include "format/html.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_CHARTS = 3,
    MOST_POINTS = 400,
    /* A shorter run has too few distinct times, so it is drawn against its allocations. */
    LEAST_MILLISECONDS = 50,
    PLOT_LEFT = 64,
    PLOT_RIGHT = 440,
    PLOT_TOP = 10,
    PLOT_BOTTOM = 130
};

static double scale(long long value, long long whole, int from, int to)
{
    return from + (to - from) * (whole > 0 ? (double)value / (double)whole : 0);
}

/* Of each group of samples the highest is drawn, so that no peak is lost. */
static void write_curve(FILE *out, const struct process *process, bool by_time, long long span)
{
    size_t group = process->sample_count / MOST_POINTS + 1;
    double x = PLOT_LEFT;
    print_xml(out, "<polygon points=\"%d,%d", PLOT_LEFT, PLOT_BOTTOM);
    for (size_t first = 0; first < process->sample_count; first += group) {
        const struct heap_sample *highest = &process->samples[first];
        for (size_t i = first; i < first + group && i < process->sample_count; i++)
            if (process->samples[i].bytes > highest->bytes)
                highest = &process->samples[i];
        x = scale(by_time ? highest->milliseconds : highest->allocations, span, PLOT_LEFT,
                  PLOT_RIGHT);
        print_xml(out, " %.1f,%.1f", x,
                  scale(highest->bytes, process->peak_bytes, PLOT_BOTTOM, PLOT_TOP));
    }
    print_xml(out, " %.1f,%d\"/>", x, PLOT_BOTTOM);
}

static void write_chart(FILE *out, const struct process *process)
{
    const struct heap_sample *last = &process->samples[process->sample_count - 1];
    bool by_time = last->milliseconds >= LEAST_MILLISECONDS;
    long long span = by_time ? last->milliseconds : last->allocations;
    const char *slash = strrchr(process->program, '/');
    print_xml(out,
              "<figure class=\"card\"><figcaption><code>%s</code> <small>process %lld</small>"
              "</figcaption><svg viewBox=\"0 0 444 150\" role=\"img\" "
              "aria-label=\"Live heap bytes, at most %s\">",
              slash ? slash + 1 : process->program, process->pid,
              size_text(process->peak_bytes).text);
    for (int halves = 0; halves <= 2; halves++) {
        double y = scale(halves, 2, PLOT_BOTTOM, PLOT_TOP);
        long long bytes = halves ? process->peak_bytes / (3 - halves) : 0;
        print_xml(out, "<path d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\">%s</text>", PLOT_LEFT, y,
                  PLOT_RIGHT, PLOT_LEFT - 6, y + 4, size_text(bytes).text);
    }
    write_curve(out, process, by_time, span);
    print_xml(out, "<text x=\"%d\" y=\"146\">0</text><text x=\"%d\" y=\"146\">%lld %s%s</text>",
              PLOT_LEFT + 4, PLOT_RIGHT, span, by_time ? "ms" : "allocation",
              by_time ? "" : plural(span));
    fputs("</svg></figure>\n", out);
}

static int by_peak(const void *left, const void *right)
{
    const struct process *a = left;
    const struct process *b = right;
    return (a->peak_bytes < b->peak_bytes) - (a->peak_bytes > b->peak_bytes);
}

void write_html_heap(FILE *out, const struct report *report)
{
    struct process *sampled = allocate(report->process_count * sizeof *sampled);
    size_t count = 0;
    for (size_t i = 0; i < report->process_count; i++)
        if (report->processes[i].peak_bytes > 0)
            sampled[count++] = report->processes[i];
    sort(sampled, count, sizeof *sampled, by_peak);
    if (count > 0) {
        fputs("<section id=\"heap\"><h2>Heap size over time</h2>\n", out);
        for (size_t i = 0; i < count && i < MOST_CHARTS; i++)
            write_chart(out, &sampled[i]);
        if (count > MOST_CHARTS)
            print_xml(out, "<p class=\"legend\">The %d largest of %zu processes.</p>", MOST_CHARTS,
                      count);
        fputs("</section>\n", out);
    }
    free(sampled);
}
