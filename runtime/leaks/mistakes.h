/* One leak for one mistake: joins the sites of a line whose callers differ in no way that matters,
 * and gives each leak what was lost through it. Callers hold no lock. */
#ifndef MDBG_LEAKS_MISTAKES_H
#define MDBG_LEAKS_MISTAKES_H

#include "leaks/search.h"
#include "report/leak_details.h"

struct leak {
    struct finding finding;
    struct leak_details details;
};

/* From findings by site and the indirect losses, which it reorders and changes, to leaks with the
 * most bytes first. False if memory ran out. */
bool mdbg_gather_leaks(const struct array *sites, struct array *losses, struct array *leaks);

/* Looks up the findings' stacks together, which is much quicker than one by one. */
void mdbg_look_up_stacks(const struct array *sites);

#endif
