/* What rewritten code asks when it uses a value that looks unset. Nothing is reported here: data
 * can equal the fill, and only the runner, by comparing runs, can tell. */
#ifndef MDBG_VALUES_DOUBTS_H
#define MDBG_VALUES_DOUBTS_H

#include "values/tallies.h"

#include <limits.h>
#include <memdebug/values.h>
#include <stdatomic.h>

/* In the order in which a check's assembly leaves it on the stack. */
struct value_question {
    struct memdebug_values *unit;
    uint64_t use;
    uint64_t value;
};

/* NULL where checks are not in assembly. It comes to the next function if it must. */
extern HIDDEN void (*const mdbg_doubt_entry)(void);
HIDDEN void mdbg_doubt_fully(const struct value_question *question, const void *caller);

extern HIDDEN atomic_bool mdbg_has_suggested_runner;

void mdbg_doubt(struct memdebug_values *unit, unsigned use, uint64_t value,
                const volatile void *bytes, const char *layout, const void *caller);

/* The site of a use or a variable, which must be in the unit's table. */
uint32_t mdbg_site_in_table(const unsigned char *record);

ALWAYS_INLINE size_t size_of_use(const unsigned char *record)
{
    return (size_t)1 << ((*record & MEMDEBUG_USE_SIZE) >> MEMDEBUG_USE_SIZE_SHIFT);
}

/* A value that was widened has only zeros or ones above those bytes. */
ALWAYS_INLINE bool is_one_byte_repeated(const unsigned char *record, uint64_t value)
{
    size_t size = size_of_use(record);
    uint64_t differences = value ^ (value & 0xff) * (UINT64_MAX / 0xff);
    uint32_t upper = (uint32_t)(value >> 32);
    if (size == 8 && !(*record & MEMDEBUG_USE_MASKED) && (upper == 0 || upper == UINT32_MAX))
        size = 4;
    int32_t above = size < 4 ? (int32_t)value >> (8 * size) : 0;
    return differences << (64 - (8 * size)) == 0 && (above == 0 || above == -1);
}

/* If a masked value is this run's fill but for a few bits, a number that stands for those bits.
 * Otherwise 0. */
ALWAYS_INLINE unsigned near_miss_of(const unsigned char *record, uint64_t value)
{
    if (!(*record & MEMDEBUG_USE_MASKED) || mdbg_values_round >= ROUND_OF_FIRST_TAG)
        return 0;
    uint64_t bits = (value ^ fill_of_this_run() * (UINT64_MAX / 0xff)) &
                    UINT64_MAX >> (64 - (8 * size_of_use(record)));
    uint64_t beyond_a_few = bits;
    for (unsigned i = 0; i < CHAR_BIT; i++)
        beyond_a_few &= beyond_a_few - 1;
    return bits == 0 || beyond_a_few != 0 ? 0 : 1 + (unsigned)((bits - 1) % (NEAR_MISSES - 1));
}

ALWAYS_INLINE const unsigned char *record_at(const struct memdebug_values *unit, size_t place)
{
    return (const unsigned char *)unit->memdebug_site_table + unit->memdebug_places[place];
}

#endif
