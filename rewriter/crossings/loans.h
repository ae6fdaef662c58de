/* A buffer that is passed to another file's function is lent: the runtime looks at its guards
 * before and after the call, for as long as the call's own gate stays open.
 *
 *   lib(p)   ({ r = lib(({ v = p; LEND(v); v; })); TAKE_BACK; r; })
 */
#ifndef REWRITER_CROSSINGS_LOANS_H
#define REWRITER_CROSSINGS_LOANS_H

#include "crossings/crossings.h"

void loans_find(const struct body *body, const struct node *call, struct crossing *crossing);

/* C text. Both are empty if nothing is lent. */
struct loan {
    const char *gate;
    const char *take_back; /* a statement */
};

/* Makes the edits round the operands. */
struct loan loans_write(struct unit *unit, const char *function, const struct crossing *crossing);

#endif
