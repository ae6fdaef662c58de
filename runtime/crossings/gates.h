/* The gates of rewritten files: open, each tells of the crossing behind it. */
#ifndef MDBG_CROSSINGS_GATES_H
#define MDBG_CROSSINGS_GATES_H

#include "base/compiler.h"

#include <memdebug/accesses.h>

/* The loaded files whose accesses are checked: a ring, under the report lock. */
extern HIDDEN struct memdebug_unit mdbg_units;

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define EACH_UNIT(unit)                                                                            \
    for (struct memdebug_unit *unit = mdbg_units.memdebug_next; (unit) != &mdbg_units;             \
         (unit) = (unit)->memdebug_next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* These three need that lock. Once started, following crossings never stops. */
void mdbg_follow_crossings(void);
void mdbg_gates_add(struct memdebug_unit *unit);
void mdbg_gates_remove(void);

/* Closes the gates of calls that have proved to reach checked code, if files have come or gone. */
void mdbg_gates_settle(void);

/* What a unit's memdebug_cross points to. */
int mdbg_cross_entry(unsigned char *gate, uintptr_t value, const char *site);

#endif
