/* The sections of the HTML page that add records up. Each writes nothing when it has no data. */
#ifndef RUNNER_HTML_H
#define RUNNER_HTML_H

#include "data/report.h"

/* A byte count for people, such as "1.5 MiB". */
struct size_text {
    char text[24];
};

struct size_text size_text(long long bytes);

void write_html_leaks(FILE *out, const struct report *report);
void write_html_top_sites(FILE *out, const struct sites *sites);
void write_html_coverage(FILE *out, const struct sites *sites);
void write_html_heap(FILE *out, const struct report *report);

#endif
