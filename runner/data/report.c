#include "data/report.h"

#include "data/finding.h"

#include <stdlib.h>

void report_init(struct report *report)
{
    *report = (struct report){.entry_index = json_object(), .process_index = json_object()};
    sites_init(&report->sites);
    unchecked_init(&report->unchecked);
}

void report_free(struct report *report)
{
    for (size_t i = 0; i < report->entry_count; i++)
        free(report->entries[i].json);
    for (size_t i = 0; i < report->process_count; i++) {
        free(report->processes[i].program);
        free(report->processes[i].directory);
        free(report->processes[i].samples);
    }
    free(report->entries);
    free(report->processes);
    sites_free(&report->sites);
    unchecked_free(&report->unchecked);
    json_decref(report->entry_index);
    json_decref(report->process_index);
}

static size_t process_of(struct report *report, const json_t *record)
{
    char pid[24];
    snprintf(pid, sizeof pid, "%lld", get_count(record, "pid"));
    /* After exec, or when an id is used again, the same id is a new process. */
    if (is_record(record, "start")) {
        json_object_del(report->process_index, pid);
        report->started_count++;
    }
    size_t position = position_for(report->process_index, pid, report->process_count);
    if (position == report->process_count) {
        report->processes =
            extend(report->processes, report->process_count++, sizeof *report->processes);
        report->processes[position] = (struct process){
            .extent = is_record(record, "start") ? CHECKED_AS_BUILT : CHECKED_NOTHING,
            .pid = get_count(record, "pid"),
            .program = format_string("%s", get_text(record, "program")),
            .directory = format_string("%s", get_text(record, "directory")),
        };
    }
    return position;
}

static void add_sample(struct process *process, const json_t *record)
{
    struct heap_sample sample = {
        .allocations = get_count(record, "allocations"),
        .milliseconds = get_count(record, "milliseconds"),
        .blocks = get_count(record, "blocks"),
        .bytes = get_count(record, "bytes"),
    };
    process->samples = extend(process->samples, process->sample_count, sizeof sample);
    process->samples[process->sample_count++] = sample;
    if (sample.bytes > process->peak_bytes)
        process->peak_bytes = sample.bytes;
}

static void add_unchecked(struct report *report, const json_t *record, size_t position)
{
    struct process *process = &report->processes[position];
    unchecked_add(&report->unchecked, record, position, process->program);
    if (has_text(record, "what", "everything"))
        process->extent = CHECKED_NOTHING;
    else if (has_text(record, "what", "code") && process->extent == CHECKED_AS_BUILT)
        process->extent = CHECKED_WITHOUT_REWRITING;
}

/* Of duplicates the first is kept, or for a leak the largest. */
static void add_finding(struct report *report, const json_t *finding, size_t process)
{
    char *identity = finding_identity(finding);
    size_t position = position_for(report->entry_index, identity, report->entry_count);
    free(identity);
    if (position == report->entry_count) {
        report->entries = extend(report->entries, report->entry_count++, sizeof *report->entries);
        report->entries[position] = (struct entry){.arrival = position,
                                                   .is_leak = is_leak(finding),
                                                   .is_deliberate = is_deliberate(finding)};
        report->error_count += !is_deliberate(finding);
    }
    struct entry *entry = &report->entries[position];
    long long leaked_bytes = leaked_bytes_of(finding);
    if (entry->occurrences++ == 0 || leaked_bytes > entry->leaked_bytes) {
        free(entry->json);
        entry->json = json_dumps(finding, JSON_COMPACT);
        entry->process = process;
        entry->leaked_bytes = leaked_bytes;
    }
}

void report_add(json_t *record, void *context)
{
    struct report *report = context;
    size_t position = process_of(report, record);
    struct process *process = &report->processes[position];
    if (is_record(record, "site"))
        process->allocations =
            add_counts(process->allocations, sites_add_totals(&report->sites, record, position));
    else if (is_record(record, "heap"))
        add_sample(process, record);
    else if (is_record(record, "fault"))
        sites_add_fault(&report->sites, record);
    else if (is_record(record, "unchecked"))
        add_unchecked(report, record, position);

    json_t *finding = finding_from(record);
    if (finding)
        add_finding(report, finding, position);
    json_decref(finding);
}

void report_next_file(struct report *report)
{
    json_object_clear(report->process_index);
}

static int by_importance(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    if (a->is_deliberate != b->is_deliberate)
        return a->is_deliberate - b->is_deliberate;
    if (a->is_leak != b->is_leak)
        return a->is_leak - b->is_leak;
    if (a->leaked_bytes != b->leaked_bytes)
        return a->leaked_bytes > b->leaked_bytes ? -1 : 1;
    return (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

void report_finish(struct report *report)
{
    sort(report->entries, report->entry_count, sizeof *report->entries, by_importance);
    sites_finish(&report->sites);
}

size_t report_checked_count(const struct report *report, enum extent least)
{
    size_t count = 0;
    for (size_t i = 0; i < report->process_count; i++)
        count += report->processes[i].extent >= least;
    return count;
}

json_t *report_finding(const struct report *report, size_t position)
{
    const struct entry *entry = &report->entries[position];
    const char *program = report->processes[entry->process].program;
    const char *directory = report->processes[entry->process].directory;
    json_t *finding = json_loads(entry->json, 0, NULL);
    if (*directory && json_object_get(finding, "rerun") && !json_object_get(finding, "directory"))
        json_object_set_new(finding, "directory", json_string(directory));
    json_object_set_new(finding, "occurrences", json_integer(entry->occurrences));
    if (*program)
        json_object_set_new(finding, "program", json_string(program));
    return finding;
}
