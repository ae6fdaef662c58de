#include "command/results.h"

#include "process/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The runs write to files of their own, so the user's report= option is honoured here. */
static char *path_from_options(void)
{
    char *path = options_user_value("report");
    for (char *mark; path && (mark = strstr(path, "%p"));) {
        char *expanded = format_string("%.*s%d%s", (int)(mark - path), path, getpid(), mark + 2);
        free(path);
        path = expanded;
    }
    return path;
}

void results_open(struct results *results, const char *path)
{
    *results = (struct results){.path = path ? format_string("%s", path) : path_from_options()};
    report_init(&results->report);
    if (!path && !(results->path && *results->path))
        return;
    results->file = fopen(results->path, path ? "we" : "ae");
    if (!results->file)
        die("cannot write %s: %s", results->path, strerror(errno));
    /* Other processes may append to the file, so each record must be one write. */
    setvbuf(results->file, NULL, _IONBF, 0);
}

void results_add(json_t *record, void *context)
{
    struct results *results = context;
    report_add(record, &results->report);
    if (!results->file)
        return;
    struct builder line;
    print_json(builder_open(&line), record);
    fputc('\n', line.stream);
    char *text = builder_finish(&line);
    if (fputs(text, results->file) == EOF)
        die("cannot write %s: %s", results->path, strerror(errno));
    free(text);
}

void results_close(struct results *results)
{
    if (results->file && fclose(results->file) != 0)
        die("cannot write %s: %s", results->path, strerror(errno));
    report_finish(&results->report);
    sources_init(&results->sources, ".", &results->report);
}

void results_free(struct results *results)
{
    sources_free(&results->sources);
    report_free(&results->report);
    free(results->path);
}

bool check_started(const struct job *job, char **command)
{
    if (job->ending->start_error)
        complain("cannot run %s: %s", command[0], strerror(job->ending->start_error));
    return !job->ending->start_error;
}

bool check_instrumented(const struct results *results, char **command, bool is_preloaded)
{
    if (report_checked_count(&results->report, CHECKED_WITHOUT_REWRITING) > 0)
        return true;
    if (results->report.started_count > 0) {
        complain("nothing was checked: every process left its heap to another allocator");
        return false;
    }
    complain("nothing was checked: neither %s nor a process that it started %s%s", command[0],
             is_preloaded ? "loaded the runtime" : "is instrumented",
             getenv(OPTIONS_VARIABLE) ? ", or " OPTIONS_VARIABLE " stopped it" : "");
    if (!is_preloaded)
        say("build with 'memrewrite --cc' or target_enable_memdebug(), and let " OPTIONS_VARIABLE
            " reach the program; 'memdebug run --preload' checks less, with no rebuild");
    return false;
}
