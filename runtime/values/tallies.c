#include "values/tallies.h"

#include "call/call.h"
#include "heap/intern.h"
#include "os/file.h"
#include "report/as_json.h"

#include <memdebug/values.h>

enum {
    MOST_SIGHTINGS = 100
};

unsigned mdbg_values_round;

static struct use_tally *_Atomic counted;
static struct use_tally *watched;

struct use_tally *mdbg_tally_of(uint64_t key)
{
    return mdbg_intern(&key, sizeof key, sizeof(struct use_tally));
}

static bool read_number(struct slice *line, uint64_t *number)
{
    return mdbg_slice_number(mdbg_slice_split(line, ' '), 16, number);
}

static bool read_watch(struct slice line)
{
    uint64_t key;
    struct use_tally *tally = read_number(&line, &key) ? mdbg_tally_of(key) : NULL;
    if (!tally || tally->is_watched)
        return false;
    tally->is_watched = true;
    tally->next_watched = watched;
    watched = tally;
    return read_number(&line, &tally->wanted_turn) && read_number(&line, &tally->tags);
}

bool mdbg_read_plan(const char *path, struct text *problem)
{
    char buffer[128];
    struct line_reader reader;
    struct slice line;
    uint64_t round = 0;
    bool is_good = mdbg_lines_open(&reader, path, buffer, sizeof buffer) &&
                   mdbg_lines_next(&reader, &line) && read_number(&line, &round) &&
                   round < ROUND_LIMIT;
    while (is_good && mdbg_lines_next(&reader, &line))
        is_good = read_watch(line);
    mdbg_lines_close(&reader);
    if (is_good)
        mdbg_values_round = (unsigned)round;
    else
        mdbg_text_add(problem, "cannot read the plan '%s': %s", path,
                      reader.error ? mdbg_error_text(reader.error)
                                   : "memdebug run did not write it");
    return is_good;
}

static void write_sighting(const struct use_tally *tally, struct sighting sighting)
{
    bool was_busy = busy_begin();
    sighting.use = tally->key;
    sighting.size = 1U << ((tally->traits & MEMDEBUG_USE_SIZE) >> MEMDEBUG_USE_SIZE_SHIFT);
    sighting.is_masked = tally->traits & MEMDEBUG_USE_MASKED;
    sighting.is_in_bytes = (tally->traits & MEMDEBUG_USE_KIND) >= MEMDEBUG_USE_STRING;
    mdbg_record_sighting(&sighting);
    busy_end(was_busy);
}

static void write_count(struct use_tally *tally)
{
    uint64_t count = atomic_exchange(&tally->unwritten, 0);
    if (count > 0)
        write_sighting(tally, (struct sighting){.count = count});
}

void mdbg_count(struct use_tally *tally)
{
    uint64_t total = ++tally->total;
    tally->unwritten++;
    if (total == 1) {
        tally->next = counted;
        while (!atomic_compare_exchange_weak(&counted, &tally->next, tally))
            continue;
    }
    if (is_written_at(total))
        write_count(tally);
}

void mdbg_write_counts(void)
{
    for (struct use_tally *tally = counted; tally; tally = tally->next)
        write_count(tally);
}

void mdbg_forget_counts(void)
{
    for (struct use_tally *tally = atomic_exchange(&counted, NULL); tally; tally = tally->next)
        tally->total = tally->unwritten = 0;
    for (struct use_tally *tally = watched; tally; tally = tally->next_watched)
        for (size_t i = 0; i < NEAR_MISSES / 64; i++)
            tally->near_misses[i] = 0;
}

void mdbg_note_turn(struct use_tally *tally, unsigned near_miss)
{
    if (has_told_of(tally, near_miss))
        return;
    tally->near_misses[near_miss / 64] |= (uint64_t)1 << (near_miss % 64);
    write_sighting(tally, (struct sighting){.near_miss = near_miss});
}

void mdbg_note_sighting(struct use_tally *tally, uint64_t turn, bool is_this_runs_fill)
{
    uint64_t step[] = {tally->trail, turn};
    uint64_t trail = mdbg_hash(step, sizeof step);
    tally->trail = trail;
    if (!is_this_runs_fill && !atomic_exchange(&tally->saw_the_other, true))
        write_sighting(tally, (struct sighting){.is_data = true});
    if (is_this_runs_fill && tally->sightings < MOST_SIGHTINGS) {
        tally->sightings++;
        write_sighting(tally, (struct sighting){.turn = turn, .trail = trail});
    }
}
