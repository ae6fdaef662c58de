/* Compares an index with the length that its array's type gives. */
#ifndef REWRITER_ARRAYS_INDEXES_H
#define REWRITER_ARRAYS_INDEXES_H

#include "accesses/unit.h"

/* Both do nothing unless the node is a subscript that needs a check. The first puts the check
 * between its brackets. The second returns it as a statement, for a node that can be copied. */
void indexes_check(struct unit *unit, const struct body *body, const struct node *node);
const char *indexes_statement(struct unit *unit, const struct body *body, const struct node *node);

/* Whether a use of an array gives out no pointer into it. */
bool indexes_keep_within(const struct body *body, const struct node *array);

#endif
