#include "command/results.h"

#include "process/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

void results_open(struct results *results, const char *path)
{
    *results = (struct results){.path = path, .file = path ? fopen(path, "we") : NULL};
    if (path && !results->file)
        die("cannot write %s: %s", path, strerror(errno));
    report_init(&results->report);

    char *replaced = options_user_value("report");
    if (replaced && *replaced && !path)
        warn("report=%s in " OPTIONS_VARIABLE " has no effect here; use --report", replaced);
    free(replaced);
}

void results_add(json_t *record, void *context)
{
    struct results *results = context;
    report_add(record, &results->report);
    if (results->file) {
        print_json(results->file, record);
        fputc('\n', results->file);
    }
}

void results_close(struct results *results)
{
    if (results->file &&
        (fflush(results->file) != 0 || ferror(results->file) || fclose(results->file) != 0))
        die("cannot write %s: %s", results->path, strerror(errno));
    report_finish(&results->report);
    sources_init(&results->sources, ".", &results->report);
}

void results_free(struct results *results)
{
    sources_free(&results->sources);
    report_free(&results->report);
}

bool check_started(const struct job *job, char **command)
{
    if (job->ending->start_error)
        complain("cannot run %s: %s", command[0], strerror(job->ending->start_error));
    return !job->ending->start_error;
}

bool check_instrumented(const struct results *results, char **command)
{
    if (results->report.started_count > 0)
        return true;
    complain("nothing was checked: neither %s nor a process that it started is instrumented",
             command[0]);
    say("build with 'memrewrite --cc' or target_enable_memdebug(), and let " OPTIONS_VARIABLE
        " reach the program");
    return false;
}
