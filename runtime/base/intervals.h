/* A set of address ranges that may overlap, with logarithmic insertion, removal and search.
 * It is a treap ordered by start, in which each node knows the highest end below it. */
#ifndef MDBG_BASE_INTERVALS_H
#define MDBG_BASE_INTERVALS_H

#include "base/compiler.h"

/* The first member of whatever it lists. An empty range counts as its one address. */
struct interval {
    struct range range;
    struct interval *children[2];
    uintptr_t highest_end;
};

void mdbg_intervals_add(struct interval **root, struct interval *interval);
void mdbg_intervals_remove(struct interval **root, struct interval *interval);

/* Goes through the intervals that meet a range, lowest first, and returns the first that `accepts`
 * is true of. If `accepts` is NULL, that is the lowest. It must not change the set. */
typedef bool interval_test(struct interval *interval, void *context);
struct interval *mdbg_intervals_find(struct interval *root, struct range range,
                                     interval_test *accepts, void *context);

#endif
