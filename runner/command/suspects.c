#include "command/suspects.h"

#include "data/finding.h"

#include <stdlib.h>
#include <string.h>

#define EACH_SUSPECT(suspect, suspects)                                                            \
    for (size_t position = 0; position < (suspects)->count; position++)                            \
        for (struct suspect * (suspect) = &(suspects)->items[position]; suspect; (suspect) = NULL)

enum {
    LOOKS_AT_A_BYTE = 8,
    LOOKS_AT_A_BIT = 16,
    FEW_PROCESSES = 32
};

/* Data is seldom four bytes of the fill. */
static bool is_telling(const struct suspect *suspect)
{
    return suspect->size >= 4 && !suspect->is_masked;
}

static void add_first_sighting(json_t *record, void *context)
{
    struct suspects *suspects = context;
    if (!is_record(record, "sighting"))
        return;
    size_t position = position_for(suspects->index, get_text(record, "use"), suspects->count);
    if (position == suspects->count) {
        suspects->items = extend(suspects->items, suspects->count++, sizeof(struct suspect));
        suspects->items[position] = (struct suspect){
            .key = format_string("%s", get_text(record, "use")),
            .size = get_count(record, "size"),
            .first_pid = get_count(record, "pid"),
            .is_masked = json_is_true(json_object_get(record, "masked")),
            .is_in_bytes = json_is_true(json_object_get(record, "in_bytes")),
            .latest = {
                .turns = json_object(), .processes = json_object(), .explanations = json_array()}};
    }
    struct suspect *suspect = &suspects->items[position];
    suspect->first_count = add_counts(suspect->first_count, get_count(record, "count"));
}

void suspects_of_first_run(struct suspects *suspects, const struct job *job)
{
    *suspects = (struct suspects){.index = json_object()};
    job_read(job, add_first_sighting, suspects);
}

size_t suspects_count(const struct suspects *suspects, enum standing standing)
{
    size_t count = 0;
    EACH_SUSPECT (suspect, suspects)
        count += suspect->standing == standing;
    return count;
}

static bool is_in_plan(const struct suspect *suspect, enum round round)
{
    if (round >= ROUND_OF_FIRST_TAG)
        return suspect->standing == (round >= ROUND_OF_FIRST_CALLER_TAG ? TRACED : UNSET);
    return suspect->standing == WATCHED || (suspect->standing == SEEN && is_telling(suspect));
}

/* 0 unless the use has followed the fill at the same turn in every look. */
static long long first_turn(const struct suspect *suspect)
{
    long long first = 0;
    const char *trail;
    json_t *turn;
    json_object_foreach (suspect->turns, trail, turn)
        if (!first || json_integer_value(turn) < first)
            first = json_integer_value(turn);
    return first;
}

/* Explaining starts a tool, so it is not done for every byte of data. -1 stands for any turn. */
static long long wanted_turn(const struct suspect *suspect)
{
    if (suspect->looks == 0)
        return is_telling(suspect) ? -1 : 0;
    return first_turn(suspect) ? first_turn(suspect) : -1;
}

size_t suspects_write_plan(struct suspects *suspects, enum round round, FILE *out)
{
    size_t explained = 0;
    fprintf(out, "%x\n", round);
    EACH_SUSPECT (suspect, suspects) {
        if (!is_in_plan(suspect, round))
            continue;
        explained += wanted_turn(suspect) != 0;
        fprintf(out, "%s %llx %llx\n", suspect->key, (unsigned long long)wanted_turn(suspect),
                suspect->tags);
    }
    return explained;
}

static void add_testimony(json_t *record, void *context)
{
    struct suspects *suspects = context;
    const json_t *position = json_object_get(suspects->index, get_text(record, "use"));
    if (!position)
        return;
    struct suspect *suspect = &suspects->items[json_integer_value(position)];
    struct testimony *testimony = &suspect->latest;
    if (is_record(record, "suspect")) {
        json_array_append(testimony->explanations, record);
        return;
    }
    char pid[24];
    snprintf(pid, sizeof pid, "%lld", get_count(record, "pid"));
    json_object_set_new(testimony->processes, pid, json_true());
    suspect->near_misses[get_count(record, "near_miss") % NEAR_MISSES] |= 1U << suspects->round;
    testimony->count = add_counts(testimony->count, get_count(record, "count"));
    testimony->saw_data |= json_is_true(json_object_get(record, "data"));
    if (*get_text(record, "trail"))
        json_object_set(testimony->turns, get_text(record, "trail"),
                        json_object_get(record, "turn"));
}

static void keep_explanation(struct suspect *suspect, json_t *explanation)
{
    if (!explanation)
        return;
    json_decref(suspect->explanation);
    suspect->explanation = json_incref(explanation);
}

static void keep_common_turns(struct suspect *suspect)
{
    const char *trail;
    json_t *turn;
    void *next;
    if (!suspect->turns)
        suspect->turns = json_copy(suspect->latest.turns);
    json_object_foreach_safe (suspect->turns, next, trail, turn)
        if (!json_object_get(suspect->latest.turns, trail))
            json_object_del(suspect->turns, trail);
}

/* In a command that does not repeat itself, data can follow the fill by chance, and one bit of a
 * value that is otherwise unset does so half the time. Each process is one more chance. */
static unsigned looks_needed(const struct suspect *suspect)
{
    if (suspect->is_masked)
        return LOOKS_AT_A_BIT;
    if (!first_turn(suspect) || (!is_telling(suspect) && suspect->most_processes > 1))
        return LOOKS_AT_A_BYTE;
    return is_telling(suspect) && !suspect->saw_data ? 3 : 4;
}

/* Bits that were set among unset ones can match one fill here and the other there. Each of those
 * values then misses the other fill by the same bits. */
static bool is_partly_set(const struct suspect *suspect)
{
    return memchr(suspect->near_misses + 1, 1U << ROUND_USUAL | 1U << ROUND_OTHER, NEAR_MISSES - 1);
}

/* Among many processes with data of their own, one has the fill at any given turn. */
static bool follows_at_one_turn(const struct suspect *suspect)
{
    return first_turn(suspect) && !is_partly_set(suspect) &&
           (is_telling(suspect) || !suspect->saw_data || suspect->most_processes <= FEW_PROCESSES);
}

static void weigh_look(struct suspect *suspect)
{
    const struct testimony *latest = &suspect->latest;
    suspect->looks++;
    suspect->saw_data |= latest->saw_data;
    if (json_object_size(latest->processes) > suspect->most_processes)
        suspect->most_processes = json_object_size(latest->processes);
    keep_common_turns(suspect);
    keep_explanation(suspect, json_array_get(latest->explanations, 0));
    /* With bits that were set, or padding beside data, a use sees each fill at different turns. */
    bool needs_same_turn = suspect->is_masked || suspect->is_in_bytes;
    bool follows = follows_at_one_turn(suspect) ||
                   (json_object_size(latest->turns) > 0 && !suspect->saw_data && !needs_same_turn);
    if (!follows)
        suspect->standing = needs_same_turn ? CLEARED : UNSETTLED;
    else if (suspect->looks < looks_needed(suspect))
        suspect->standing = WATCHED;
    else
        suspect->standing = suspect->explanation ? UNSET : UNSETTLED;
    /* Only the tags of a value that is four bytes wide can be told from data at any turn. */
    if (suspect->standing == UNSET && !first_turn(suspect) && !is_telling(suspect))
        suspect->standing = EXPLAINED;
}

static bool lacks_stack(const json_t *explanation)
{
    const json_t *note = finding_note(explanation, "allocated");
    return note && !json_object_get(note, "stack");
}

/* After one unset value the run may go another way, so one byte that fits proves too little. */
static void weigh_tag(struct suspect *suspect, enum round round)
{
    json_t *explanation = json_array_get(suspect->latest.explanations, 0);
    long long origins = get_count(explanation, "origins");
    bool by_caller = round >= ROUND_OF_FIRST_CALLER_TAG;
    enum round first = by_caller ? ROUND_OF_FIRST_CALLER_TAG : ROUND_OF_FIRST_TAG;
    enum round limit = by_caller ? ROUND_LIMIT : ROUND_OF_FIRST_CALLER_TAG;
    suspect->tags |= (unsigned long long)get_count(explanation, "fill")
                     << 8 * (round - ROUND_OF_FIRST_TAG);
    bool is_sure = origins == 1 && (suspect->size > 1 || round > first);
    if (is_sure)
        keep_explanation(suspect, explanation);
    if (is_sure && !by_caller && lacks_stack(explanation))
        suspect->standing = TRACED;
    else if (is_sure || origins == 0 || round + 1 == limit)
        suspect->standing = EXPLAINED;
}

static void weigh(struct suspect *suspect, enum round round)
{
    if (suspect->standing == SEEN && suspect->latest.count >= suspect->first_count)
        suspect->standing = CLEARED;
    else if (round >= ROUND_OF_FIRST_TAG && is_in_plan(suspect, round))
        weigh_tag(suspect, round);
    else if (is_in_plan(suspect, round))
        weigh_look(suspect);
    else if (suspect->standing == SEEN)
        suspect->standing = WATCHED;
}

void suspects_weigh(struct suspects *suspects, enum round round, const struct job *rerun)
{
    suspects->round = round;
    job_read(rerun, add_testimony, suspects);
    EACH_SUSPECT (suspect, suspects) {
        weigh(suspect, round);
        suspect->latest.count = 0;
        suspect->latest.saw_data = false;
        json_object_clear(suspect->latest.turns);
        json_object_clear(suspect->latest.processes);
        json_array_clear(suspect->latest.explanations);
    }
}

void suspects_free(struct suspects *suspects)
{
    EACH_SUSPECT (suspect, suspects) {
        free(suspect->key);
        json_decref(suspect->turns);
        json_decref(suspect->explanation);
        json_decref(suspect->latest.turns);
        json_decref(suspect->latest.processes);
        json_decref(suspect->latest.explanations);
    }
    free(suspects->items);
    json_decref(suspects->index);
}
