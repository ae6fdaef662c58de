/* A function's own variables: which are declared with no value, and where they cannot be unset. */
#ifndef REWRITER_VALUES_LOCALS_H
#define REWRITER_VALUES_LOCALS_H

#include "values/uses.h"

/* For an automatic variable that is declared with no value: the comma or semicolon after it.
 * Otherwise NULL. */
const struct token *locals_end_if_unset(const struct body *body, const struct node *node);

/* Adds the updates of variables that may never have been set, and marks the uses that need no
 * check. To mark too many would only lose a report. */
void locals_review(const struct body *body, use_list *found);

#endif
