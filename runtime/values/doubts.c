#include "values/doubts.h"

#include "access/ranges.h"
#include "base/options.h"
#include "base/site_table.h"
#include "heap/intern.h"
#include "os/memory.h"
#include "report/as_json.h"
#include "report/notices.h"
#include "report/output.h"
#include "report/suppressions.h"
#include "values/origins.h"
#include "values/tallies.h"

#include <errno.h>
#include <memdebug/calls.h>

enum {
    WORD = 8,
    WIDEST_ALIGNMENT = 64,
    LONG_RUN = 32
};

atomic_bool mdbg_has_suggested_runner;

struct doubt {
    struct memdebug_values *unit;
    unsigned use;
    const unsigned char *record;
    const void *caller;
    struct use_tally *tally; /* looked up when it is first needed */
    size_t offset;           /* in the bytes of output */
};

struct output {
    const volatile unsigned char *bytes;
    size_t length;
    const char *layout;
    size_t period;
};

uint32_t mdbg_site_in_table(const unsigned char *record)
{
    return mdbg_site_of(site_place(record), site_detailed_line(record));
}

/* A test may build its program in a new directory each time. */
NOINLINE static struct use_tally *find_tally(const struct doubt *doubt)
{
    const char *file = mdbg_base_name(site_place(doubt->record));
    const char *function = file + strlen(file) + 1;
    uint64_t parts[] = {mdbg_hash(file, (size_t)(function - file) + strlen(function)),
                        (uint64_t)site_line(doubt->record), doubt->use};
    bool was_busy = busy_begin();
    struct use_tally *tally = mdbg_tally_of(mdbg_hash(parts, sizeof parts));
    busy_end(was_busy);
    if (!tally)
        return NULL;
    tally->traits = *doubt->record;
    if (!tally->is_watched)
        doubt->unit->memdebug_use_limits[doubt->use] = 0;
    __atomic_store_n(&doubt->unit->memdebug_use_notes[doubt->use], tally, __ATOMIC_RELEASE);
    return tally;
}

NOINLINE static void explain(const struct doubt *doubt, uint64_t turn, unsigned char byte)
{
    struct use_tally *tally = doubt->tally;
    if (tally->wanted_turn == ANY_TURN ? atomic_exchange(&tally->is_explained, true)
                                       : tally->wanted_turn != turn)
        return;
    struct backtrace trace = {0};
    const char *text = site_text(doubt->record);
    struct finding finding = {.fault = FAULT_UNSET_VALUE,
                              .access.expression = text[0] != '\0' ? text : NULL,
                              .unset = {.key = tally->key,
                                        .turn = turn,
                                        .offset = doubt->offset,
                                        .use = *doubt->record & MEMDEBUG_USE_KIND,
                                        .fill = byte}};
    bool was_busy = busy_begin();
    if (mdbg_values_round >= ROUND_OF_FIRST_TAG)
        mdbg_find_origin(tally->tags | (uint64_t)byte
                                           << 8 * (mdbg_values_round - ROUND_OF_FIRST_TAG),
                         &finding.unset);
    finding.found_at = mdbg_site_in_table(doubt->record);
    mdbg_backtrace_of_call(doubt->caller, MOST_FRAMES, &trace);
    lock_take(&mdbg_report_lock);
    const struct explanation *explanation = mdbg_explain(&finding, &trace);
    finding.unset.is_suppressed = mdbg_is_suppressed(explanation);
    mdbg_record_finding(explanation);
    lock_release(&mdbg_report_lock);
    busy_end(was_busy);
}

/* The value is made of this byte alone. */
static void see(const struct doubt *doubt, uint64_t turn, unsigned char byte)
{
    struct use_tally *tally = doubt->tally;
    if (mdbg_values_round >= ROUND_OF_FIRST_TAG) {
        if (tally->is_watched && mdbg_may_be_tag(byte))
            explain(doubt, turn, byte);
        return;
    }
    if (byte == NEW_BYTE)
        mdbg_count(tally);
    if (!tally->is_watched || (byte != NEW_BYTE && byte != OTHER_BYTE))
        return;
    bool is_this_runs_fill = (byte == OTHER_BYTE) == (mdbg_values_round == ROUND_OTHER);
    mdbg_note_sighting(tally, turn, is_this_runs_fill);
    if (is_this_runs_fill)
        explain(doubt, turn, byte);
}

static size_t readable_length(const struct doubt *doubt, const void *bytes, size_t length)
{
    unsigned kind = *doubt->record & MEMDEBUG_USE_KIND;
    uintptr_t start = (uintptr_t)bytes;
    size_t room = start < SMALLEST_PAGE ? 0 : usable_bytes(bytes);
    if (kind == MEMDEBUG_USE_STRING || kind == MEMDEBUG_USE_SEARCHED)
        return room == 0 ? 0 : length_within(bytes, min_size(length, room), 1);
    if (room != SIZE_MAX)
        return min_size(length, room);
    /* The call may be meant to fail. */
    uintptr_t end = kind == MEMDEBUG_USE_BYTES ? round_up(start + 1, SMALLEST_PAGE) : start;
    while (end - start < length && mdbg_readable(end))
        end = round_up(end + 1, SMALLEST_PAGE);
    return min_size(length, end - start);
}

static bool must_be_set(const struct output *output, size_t at)
{
    return output->period == 0 || output->layout[at % output->period] == 'x';
}

/* Padding is shorter than the alignment of what follows it. */
static bool may_be_padding(size_t start, size_t end)
{
    return end - start < WORD ||
           (start > 0 && end - start < min_size(end & -end, WIDEST_ALIGNMENT));
}

static bool is_of_interest(const struct doubt *doubt, unsigned char byte)
{
    return byte == NEW_BYTE || (doubt->tally->is_watched &&
                                (byte == OTHER_BYTE || mdbg_values_round >= ROUND_OF_FIRST_TAG));
}

/* Sees each run of one byte at its end, which is the same whatever data comes before it. Returns
 * whether there was one. */
static bool see_runs(struct doubt *doubt, const struct output *output, uint64_t turns, size_t least)
{
    bool found = false;
    for (size_t start = 0, end; start < output->length; start = end) {
        unsigned char byte = output->bytes[start];
        end = start + 1;
        if (!is_of_interest(doubt, byte) || !must_be_set(output, start))
            continue;
        while (least > 1 && end < output->length &&
               (output->bytes[end] == byte || !must_be_set(output, end)))
            end++;
        size_t last = end - 1;
        while (!must_be_set(output, last))
            last--;
        if (output->period == 0 ? may_be_padding(start, end) : last - start + 1 < least)
            continue;
        doubt->offset = start;
        see(doubt, turns + last + 1, byte);
        found = true;
    }
    return found;
}

/* Each byte is a turn. Binary data has single bytes of the fill, which would hide a long run. */
static void see_output(struct doubt *doubt, const void *bytes, size_t length, const char *layout)
{
    struct use_tally *tally = doubt->tally;
    struct output output = {bytes, readable_length(doubt, bytes, length), layout, strlen(layout)};
    if (output.period > 0 && length % output.period != 0)
        output.period = 0;
    if (!tally->is_watched && (output.length == 0 || !memchr(bytes, NEW_BYTE, output.length)))
        return;
    uint64_t turns = tally->is_watched ? atomic_fetch_add(&tally->turns, output.length) : 0;
    bool had_run = see_runs(doubt, &output, turns, LONG_RUN);
    if (output.period > 0 && (!had_run || mdbg_values_round >= ROUND_OF_FIRST_TAG))
        see_runs(doubt, &output, turns, 1);
}

/* Only a person is told, since a test may compare what its program prints. */
NOINLINE static void suggest_the_runner(const unsigned char *record)
{
    if (atomic_exchange(&mdbg_has_suggested_runner, true) || !mdbg_is_terminal(2))
        return;
    bool was_busy = busy_begin();
    mdbg_notice("a value at %s:%u may be uninitialised; run the program under 'memdebug run' to "
                "find out",
                site_place(record), site_line(record));
    busy_end(was_busy);
}

static void weigh(struct doubt *doubt, uint64_t value, const void *bytes, const char *layout)
{
    if (mdbg_options.report[0] == '\0') {
        if (size_of_use(doubt->record) >= 4 && is_one_byte_repeated(doubt->record, value) &&
            (unsigned char)value == NEW_BYTE)
            suggest_the_runner(doubt->record);
        return;
    }
    doubt->tally = __atomic_load_n(&doubt->unit->memdebug_use_notes[doubt->use], __ATOMIC_ACQUIRE);
    if (!doubt->tally)
        doubt->tally = find_tally(doubt);
    if (!doubt->tally)
        return;
    if (doubt->tally->is_watched)
        mdbg_note_turn(doubt->tally, near_miss_of(doubt->record, value));
    if (layout) {
        see_output(doubt, bytes, value, layout);
        return;
    }
    uint64_t turn = doubt->tally->is_watched ? ++doubt->tally->turns : 0;
    if (is_one_byte_repeated(doubt->record, value))
        see(doubt, turn, (unsigned char)value);
}

void mdbg_doubt(struct memdebug_values *unit, unsigned use, uint64_t value,
                const volatile void *bytes, const char *layout, const void *caller)
{
    if (!mdbg_options.values || thread_is_busy())
        return;
    int saved_errno = errno;
    struct doubt doubt = {
        .unit = unit, .use = use, .record = record_at(unit, use), .caller = caller};
    weigh(&doubt, value, pointer_to((uintptr_t)bytes), layout);
    errno = saved_errno;
}

void mdbg_doubt_fully(const struct value_question *question, const void *caller)
{
    mdbg_doubt(question->unit, (unsigned)question->use, question->value, NULL, NULL, caller);
}
