#include "data/sites.h"

#include "data/finding.h"

#include <stdlib.h>
#include <string.h>

void sites_init(struct sites *sites)
{
    *sites = (struct sites){.index = json_object(), .totals = json_object()};
}

static void free_site(struct site *site)
{
    json_decref(site->location);
    json_decref(site->type);
    json_decref(site->deliberate_stop);
}

void sites_free(struct sites *sites)
{
    for (size_t i = 0; i < sites->count; i++)
        free_site(&sites->items[i]);
    free(sites->items);
    json_decref(sites->index);
    json_decref(sites->totals);
}

static struct site *site_at(struct sites *sites, json_t *location)
{
    size_t position = position_for(sites->index, place_of(location).text, sites->count);
    if (position == sites->count) {
        sites->items = extend(sites->items, sites->count++, sizeof *sites->items);
        sites->items[position].location = json_incref(location);
    }
    return &sites->items[position];
}

/* A later record repeats what an earlier one counted, so only the growth is new. */
static long long growth(json_t *counted, const json_t *record, const char *name)
{
    long long before = get_count(counted, name);
    long long now = get_count(record, name);
    if (now <= before)
        return 0;
    json_object_set_new(counted, name, json_integer(now));
    return now - before;
}

long long sites_add_totals(struct sites *sites, const json_t *site_record, size_t process)
{
    json_t *via = json_object_get(site_record, "via");
    if (via)
        site_at(sites, via)->is_inside_wrapper = true;
    struct site *site = site_at(sites, json_object_get(site_record, "location"));
    if (!site->type && *get_text(site_record, "type"))
        site->type = json_incref(json_object_get(site_record, "type"));
    if (get_count(site_record, "allocations") == 0)
        return 0;

    char *key = format_string("%zu %s", process, get_text(site_record, "select"));
    if (!json_object_get(sites->totals, key))
        json_object_set_new(sites->totals, key, json_object());
    json_t *counted = json_object_get(sites->totals, key);
    long long allocations = growth(counted, site_record, "allocations");
    site->allocations = add_counts(site->allocations, allocations);
    site->bytes = add_counts(site->bytes, growth(counted, site_record, "bytes"));
    free(key);
    return allocations;
}

void sites_add_fault(struct sites *sites, const json_t *fault)
{
    enum outcome outcome = outcome_of(fault);
    sites->runs[outcome]++;
    if (outcome == OUTCOME_MISSED)
        return;
    struct site *site = site_at(sites, json_object_get(fault, "location"));
    if (outcome > site->worst)
        site->worst = outcome;
    const json_t *stop = json_array_get(json_object_get(fault, "causes"), 0);
    if (outcome == OUTCOME_HANDLED && stop) {
        sites->deliberate_runs++;
        if (!site->deliberate_stop)
            site->deliberate_stop = finding_from(stop);
    }
}

static int by_file_and_line(const void *left, const void *right)
{
    const struct site *a = left;
    const struct site *b = right;
    int order = strcmp(site_file(a), site_file(b));
    long long a_line = get_count(a->location, "line");
    long long b_line = get_count(b->location, "line");
    if (order == 0)
        order = (a_line > b_line) - (a_line < b_line);
    return order ? order : strcmp(get_text(a->location, "offset"), get_text(b->location, "offset"));
}

void sites_finish(struct sites *sites)
{
    size_t kept = 0;
    for (size_t i = 0; i < sites->count; i++) {
        struct site *site = &sites->items[i];
        /* A wrapper's own call was reached, though its callers took the count. */
        if (site->is_inside_wrapper && !site_is_reached(site))
            free_site(site);
        else
            sites->items[kept++] = *site;
    }
    sites->count = kept;
    sort(sites->items, sites->count, sizeof *sites->items, by_file_and_line);
}

long long sites_run_count(const struct sites *sites)
{
    long long count = 0;
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        count += sites->runs[outcome];
    return count;
}

bool site_is_reached(const struct site *site)
{
    return site->allocations > 0 || site->worst != OUTCOME_MISSED;
}

const char *site_file(const struct site *site)
{
    return get_text(site->location, has_source(site->location) ? "file" : "module");
}

struct coverage coverage_of(const struct site *sites, size_t count)
{
    struct coverage coverage = {.sites = count};
    for (size_t i = 0; i < count; i++) {
        coverage.failed += sites[i].worst != OUTCOME_MISSED;
        coverage.mishandled += sites[i].worst > OUTCOME_HANDLED;
        coverage.unreached += !site_is_reached(&sites[i]);
    }
    return coverage;
}

size_t coverage_percent(struct coverage coverage)
{
    return coverage.sites ? 100 * coverage.failed / coverage.sites : 0;
}
