/* The records of any number of findings files, merged. */
#ifndef RUNNER_REPORT_H
#define RUNNER_REPORT_H

#include "data/sites.h"
#include "data/unchecked.h"

struct heap_sample {
    long long allocations;
    long long milliseconds;
    long long blocks;
    long long bytes;
};

/* From least to most. */
enum extent {
    CHECKED_NOTHING,
    CHECKED_WITHOUT_REWRITING,
    CHECKED_AS_BUILT
};

struct process {
    enum extent extent;
    long long pid;
    char *program;
    char *directory;
    struct heap_sample *samples;
    size_t sample_count;
    long long peak_bytes;
    long long allocations;
};

/* A distinct finding. It is kept as JSON text, which takes a tenth of the memory of a tree. */
struct entry {
    char *json;
    size_t process;
    size_t arrival;
    long long occurrences;
    bool is_leak;
    bool is_deliberate;
    long long leaked_bytes;
};

struct report {
    struct entry *entries;
    size_t entry_count;
    size_t error_count; /* The entries that are not deliberate stops. */
    struct process *processes;
    size_t process_count;
    size_t started_count; /* The processes that wrote a "start" record. */
    struct unchecked unchecked;
    struct sites sites;
    json_t *entry_index;   /* identity -> position */
    json_t *process_index; /* pid in the current file -> position */
};

void report_init(struct report *report);
void report_free(struct report *report);
/* A record_visitor whose context is the report. */
void report_add(json_t *record, void *context);
/* Call between files, since a process id means something only within one. */
void report_next_file(struct report *report);
/* Orders the entries: errors as they came, leaks by size, deliberate stops. Ends the adding. */
void report_finish(struct report *report);

/* How many processes were checked to this extent or more. */
size_t report_checked_count(const struct report *report, enum extent least);

/* A new reference to the entry's finding, with "occurrences" and "program" added, and "directory"
 * if it suggests a command. */
json_t *report_finding(const struct report *report, size_t position);

#endif
