/* Allocation sites, added up over processes, and what failing each of them led to. */
#ifndef RUNNER_SITES_H
#define RUNNER_SITES_H

#include "data/outcome.h"

struct site {
    json_t *location;
    json_t *type;
    long long allocations;
    long long bytes;
    bool is_inside_wrapper;
    enum outcome worst;
    json_t *deliberate_stop; /* The abort or panic that handled a failure here, as a finding. */
};

struct sites {
    struct site *items;
    size_t count;
    json_t *index;  /* place -> position */
    json_t *totals; /* process and select -> the totals counted so far */
    long long runs[OUTCOME_COUNT];
    long long deliberate_runs;
};

/* Sites by how far the sweep got with them. */
struct coverage {
    size_t sites;
    size_t failed;
    size_t mishandled; /* Those of the failed ones that led to a finding. */
    size_t unreached;
};

void sites_init(struct sites *sites);
void sites_free(struct sites *sites);
/* Returns how many allocations the record adds. */
long long sites_add_totals(struct sites *sites, const json_t *site_record, size_t process);
void sites_add_fault(struct sites *sites, const json_t *fault);
/* Sorts by file and line. Nothing can be added afterwards. */
void sites_finish(struct sites *sites);

long long sites_run_count(const struct sites *sites);
bool site_is_reached(const struct site *site);
/* The file, or for code that was not rewritten the module. */
const char *site_file(const struct site *site);
struct coverage coverage_of(const struct site *sites, size_t count);
/* Rounded down, so that 100 means all. */
size_t coverage_percent(struct coverage coverage);

#endif
