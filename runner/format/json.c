/* The merged report as one JSON document, with an array element on each line. */
#include "format/format.h"

static json_t *summary_value(const struct report *report)
{
    const struct sites *sites = &report->sites;
    json_t *summary = json_pack("{sI sI}", "findings", (json_int_t)report->error_count, "processes",
                                (json_int_t)report->started_count);
    if (sites_run_count(sites) == 0)
        return summary;
    json_t *runs = json_pack("{sI}", "deliberate", sites->deliberate_runs);
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        json_object_set_new(runs, outcome_name(outcome), json_integer(sites->runs[outcome]));
    json_object_set_new(summary, "runs", runs);
    struct coverage coverage = coverage_of(sites->items, sites->count);
    json_object_set_new(summary, "coverage",
                        json_pack("{sI sI sI}", "sites", (json_int_t)coverage.sites, "failed",
                                  (json_int_t)coverage.failed, "unreached",
                                  (json_int_t)coverage.unreached));
    return summary;
}

static json_t *gap_value(const struct report *report, size_t position)
{
    return json_incref(json_array_get(report->unchecked.gaps, position));
}

static json_t *site_value(const struct report *report, size_t position)
{
    const struct site *site = &report->sites.items[position];
    return json_pack("{sO* sO* sI sI ss* sO*}", "location", site->location, "type", site->type,
                     "allocations", site->allocations, "bytes", site->bytes, "outcome",
                     site->worst == OUTCOME_MISSED ? NULL : outcome_name(site->worst), "stop",
                     site->deliberate_stop);
}

static json_t *heap_value(const struct report *report, size_t position)
{
    const struct process *process = &report->processes[position];
    if (process->sample_count == 0)
        return NULL;
    json_t *samples = json_array();
    for (size_t i = 0; i < process->sample_count; i++) {
        const struct heap_sample *sample = &process->samples[i];
        json_array_append_new(samples,
                              json_pack("{sI sI sI sI}", "allocations", sample->allocations,
                                        "milliseconds", sample->milliseconds, "blocks",
                                        sample->blocks, "bytes", sample->bytes));
    }
    return json_pack("{ss sI so}", "program", process->program, "pid", process->pid, "samples",
                     samples);
}

static void write_array(FILE *out, const char *name, const struct report *report, size_t count,
                        json_t *(*element_at)(const struct report *, size_t))
{
    const char *separator = "\n";
    fprintf(out, ",\n\"%s\":[", name);
    for (size_t i = 0; i < count; i++) {
        json_t *element = element_at(report, i);
        if (!element)
            continue;
        fputs(separator, out);
        print_json(out, element);
        json_decref(element);
        separator = ",\n";
    }
    fputs("]", out);
}

void write_json(FILE *out, const struct report *report, struct sources *sources)
{
    (void)sources;
    json_t *summary = summary_value(report);
    fprintf(out, "{\"version\":%d,\n\"summary\":", FORMAT_VERSION);
    print_json(out, summary);
    json_decref(summary);
    write_array(out, "findings", report, report->entry_count, report_finding);
    write_array(out, "unchecked", report, json_array_size(report->unchecked.gaps), gap_value);
    write_array(out, "sites", report, report->sites.count, site_value);
    write_array(out, "heap", report, report->process_count, heap_value);
    fputs("}\n", out);
}
