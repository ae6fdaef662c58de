#include "base/print.h"
#include "data/finding.h"
#include "format/html.h"

#include <stdlib.h>
#include <string.h>

enum {
    TOP_SITES = 10
};

struct size_text size_text(long long bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    struct size_text size;
    double value = (double)bytes;
    size_t unit = 0;
    for (; value >= 1024 && unit + 1 < COUNT_OF(units); unit++)
        value /= 1024;
    snprintf(size.text, sizeof size.text, "%.*f %s", unit > 0, value, units[unit]);
    return size;
}

static void open_table(FILE *out, const char *id, const char *title, const char *const columns[3])
{
    print_xml(out,
              "<section id=\"%s\"><h2>%s</h2><div class=\"card\"><table>\n"
              "<tr><th>%s</th><th>%s</th><th>%s</th><th></th></tr>\n",
              id, title, columns[0], columns[1], columns[2]);
}

static void write_bar(FILE *out, const char *style, double part, double whole)
{
    if (part > 0)
        print_xml(out, "<u class=\"%s\" style=\"width:%.1f%%\"></u>", style, 100 * part / whole);
}

/* Ends a row with a count, a size and the size's bar. */
static void write_amounts(FILE *out, long long count, long long bytes, long long most_bytes,
                          const char *style)
{
    print_xml(out, "</td><td>%lld</td><td>%s</td><td><div class=\"bar\">", count,
              size_text(bytes).text);
    write_bar(out, style, (double)bytes, (double)most_bytes);
    fputs("</div></td></tr>\n", out);
}

void write_html_leaks(FILE *out, const struct report *report)
{
    const struct entry *largest = NULL;
    for (size_t i = 0; i < report->entry_count; i++) {
        const struct entry *entry = &report->entries[i];
        if (!entry->is_leak)
            continue;
        if (!largest) {
            largest = entry;
            open_table(out, "leaks", "Leaks by site", (const char *[]){"Site", "Blocks", "Size"});
        }
        json_t *finding = report_finding(report, i);
        const json_t *failed = finding_note(finding, "failed");
        print_xml(out, "<tr><td><a href=\"#finding-%zu\"><code>%s</code></a>", i + 1,
                  place_in(finding).text);
        if (failed)
            print_xml(out, " <small>when %s fails</small>", place_in(failed).text);
        write_amounts(out, all_blocks_of(finding), entry->leaked_bytes, largest->leaked_bytes,
                      "damaged");
        json_decref(finding);
    }
    if (largest)
        fputs("</table></div></section>\n", out);
}

static int by_bytes(const void *left, const void *right)
{
    const struct site *a = left;
    const struct site *b = right;
    return (a->bytes < b->bytes) - (a->bytes > b->bytes);
}

void write_html_top_sites(FILE *out, const struct sites *sites)
{
    struct site *top = allocate(sites->count * sizeof *top);
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++)
        if (sites->items[i].allocations > 0)
            top[count++] = sites->items[i];
    sort(top, count, sizeof *top, by_bytes);
    if (count > 0)
        open_table(out, "sites", "Top allocation sites",
                   (const char *[]){"Site", "Calls", "Total"});
    for (size_t i = 0; i < count && i < TOP_SITES; i++) {
        print_xml(out, "<tr><td><code>%s</code> <small>%s</small>", place_of(top[i].location).text,
                  top[i].type ? json_string_value(top[i].type)
                              : get_text(top[i].location, "function"));
        write_amounts(out, top[i].allocations, top[i].bytes, top[0].bytes, "amount");
    }
    if (count > 0)
        fputs("</table></div></section>\n", out);
    free(top);
}

static void write_site_state(FILE *out, const struct site *site)
{
    const char *state = outcome_name(site->worst);
    if (site->worst == OUTCOME_MISSED)
        state = site_is_reached(site) ? "not made to fail" : "never reached";
    print_xml(out, "<li>line %lld %s: <b>%s</b>", get_count(site->location, "line"),
              get_text(site->location, "function"), state);
    if (site->worst == OUTCOME_HANDLED && site->deliberate_stop)
        print_xml(out, " by a deliberate %s", get_text(site->deliberate_stop, "kind"));
    fputs("</li>", out);
}

static void write_file_coverage(FILE *out, const struct site *sites, size_t count)
{
    struct coverage coverage = coverage_of(sites, count);
    print_xml(out, "<tr><td><details><summary><code>%s</code></summary><ul>", site_file(sites));
    for (size_t i = 0; i < count; i++)
        write_site_state(out, &sites[i]);
    print_xml(out, "</ul></details></td><td>%zu of %zu</td><td>%zu%%</td><td><div class=\"bar\">",
              coverage.failed, coverage.sites, coverage_percent(coverage));
    write_bar(out, "intact", (double)(coverage.failed - coverage.mishandled), (double)count);
    write_bar(out, "damaged", (double)coverage.mishandled, (double)count);
    fputs("</div></td></tr>\n", out);
}

void write_html_coverage(FILE *out, const struct sites *sites)
{
    if (sites_run_count(sites) == 0)
        return;
    open_table(out, "coverage", "Failure coverage", (const char *[]){"File", "Sites", "Covered"});
    for (size_t first = 0, end = 0; first < sites->count; first = end) {
        const char *file = site_file(&sites->items[first]);
        while (end < sites->count && strcmp(site_file(&sites->items[end]), file) == 0)
            end++;
        write_file_coverage(out, &sites->items[first], end - first);
    }
    fputs("</table><p class=\"legend\"><u class=\"intact\"></u>failure handled "
          "<u class=\"damaged\"></u>mishandled <u class=\"own\"></u>not made to fail</p>"
          "</div></section>\n",
          out);
}
