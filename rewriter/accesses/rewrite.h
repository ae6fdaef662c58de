/* Puts a check before each access of one function. */
#ifndef REWRITER_ACCESSES_REWRITE_H
#define REWRITER_ACCESSES_REWRITE_H

#include "accesses/unit.h"

/* Returns NULL if every write is checked at the moment when it happens, and else one that is not.
 */
const struct node *rewrite_accesses(struct unit *unit, const struct body *body);

#endif
