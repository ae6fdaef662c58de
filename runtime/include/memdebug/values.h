/* What a file built at the level "values" shares with the runtime. Programs have no need to include
 * it. The rules of calls.h apply here too. */
#ifndef MEMDEBUG_VALUES_H
#define MEMDEBUG_VALUES_H

/* Unset bytes hold a fill. Where a value is used, the code takes its lowest bytes, four at most,
 * and asks the runtime if bytes - MEMDEBUG_UNSET <= the use's limit, unsigned and in that width. */
#define MEMDEBUG_UNSET 0xcdcdcdcdU

/* A use has a site as in accesses.h, whose first byte holds these. */
#define MEMDEBUG_USE_KIND 0x0f
#define MEMDEBUG_USE_CONDITION 0
#define MEMDEBUG_USE_SWITCH 1
#define MEMDEBUG_USE_INDEX 2
#define MEMDEBUG_USE_POINTER 3
#define MEMDEBUG_USE_UPDATE 4
#define MEMDEBUG_USE_OUTPUT 5
/* In these, the value is the length of some bytes. */
#define MEMDEBUG_USE_STRING 6 /* up to a terminator */
#define MEMDEBUG_USE_BYTES 7
#define MEMDEBUG_USE_SYSTEM_BYTES 8 /* which the kernel may refuse to read */
#define MEMDEBUG_USE_SEARCHED 9     /* a string that is not output */

#define MEMDEBUG_USE_SIZE 0x30 /* its logarithm */
#define MEMDEBUG_USE_SIZE_SHIFT 4
#define MEMDEBUG_USE_MASKED 0x40 /* only some of its bits matter */

/* One for each file. Until the runtime fills it in, or if there is none, nothing is checked. */
struct memdebug_values {
    /* For x86-64 assembly, which pushes the value, the use and this record: see accesses.h. */
    void (*memdebug_ask)(void);
    /* Takes the use, its value, any bytes, their layout and a return address. A layout repeats, and
     * has x for a byte that must be set and a dot for any other; it is empty if it is not known. */
    void (*memdebug_doubt)(struct memdebug_values *, unsigned, __UINT64_TYPE__,
                           const volatile void *, const char *, const void *);
    const char *memdebug_site_table;
    /* Places in that table: of each use, then of each variable that is declared with no value. */
    const unsigned *memdebug_places;
    unsigned memdebug_use_count, memdebug_variable_count;
    unsigned *memdebug_use_limits;
    void **memdebug_use_notes;
    __extension__ unsigned long long *memdebug_variable_fills;
    const char *memdebug_mark; /* by which the runner knows a program that it may have to rerun */
};

#pragma GCC visibility push(default)
void memdebug_add_values(struct memdebug_values *);
#pragma GCC visibility pop

#endif
