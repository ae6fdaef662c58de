#include "command/notices.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct listener {
    FILE *records;
    json_t *programs; /* pid -> path */
    json_t *said;
};

static void hear(const struct listener *listener, const json_t *record)
{
    char pid[24];
    snprintf(pid, sizeof pid, "%lld", get_count(record, "pid"));
    if (is_record(record, "start")) {
        json_object_set(listener->programs, pid, json_object_get(record, "program"));
    } else if (is_record(record, "notice") &&
               add_to_set(listener->said, get_text(record, "message"))) {
        say("from %s (process %s): %s", get_text(listener->programs, pid), pid,
            get_text(record, "message"));
    }
}

/* A line that is still being written is left for the next time. Damage is reported by job_read. */
static void catch_up(const struct listener *listener)
{
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, listener->records)) > 0;) {
        if (line[length - 1] != '\n') {
            fseeko(listener->records, -length, SEEK_CUR);
            break;
        }
        bool is_wanted = strstr(line, "\"notice\"") || strstr(line, "\"start\"");
        json_t *record = is_wanted ? json_loads(line, 0, NULL) : NULL;
        hear(listener, record);
        json_decref(record);
    }
    clearerr(listener->records);
    free(line);
}

struct job run_with_notices(const struct launch *launch)
{
    struct job job;
    job_start(&job, launch);
    struct listener listener = {fopen(job.findings_path, "re"), json_object(), json_object()};
    if (!listener.records)
        die("cannot read %s: %s", job.findings_path, strerror(errno));
    for (bool has_ended = false; !has_ended;) {
        has_ended = job_ends_within(&job, 1);
        catch_up(&listener);
    }
    fclose(listener.records);
    json_decref(listener.programs);
    json_decref(listener.said);
    return job;
}
