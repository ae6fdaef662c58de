/* The ways to write a finished report. Each streams its output, one finding at a time. */
#ifndef RUNNER_FORMAT_H
#define RUNNER_FORMAT_H

#include "data/sources.h"

typedef void report_writer(FILE *out, const struct report *report, struct sources *sources);

report_writer write_text, write_json, write_sarif, write_junit, write_html;

/* One finding of the text format. */
void write_text_finding(FILE *out, const json_t *finding, struct sources *sources);
/* A warning for each check that could not be made. */
void write_text_gaps(FILE *out, const struct report *report);

/* The command in a member of a finding, such that it runs from the current directory. The caller
 * frees it. */
char *runnable_command(const json_t *finding, const char *member);

#endif
