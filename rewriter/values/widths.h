/* After `int c = text[i]`, only the lowest byte holds the fill. This finds the variables,
 * parameters and results that a file copies narrower values to, directly or by way of others. */
#ifndef REWRITER_VALUES_WIDTHS_H
#define REWRITER_VALUES_WIDTHS_H

#include "core/tree.h"
#include "util/names.h"

struct names widths_survey(CXTranslationUnit parsed);

/* The sum of the sizes, 1 and 2, that the value of a variable or a call may have had. */
size_t widths_of(struct names *widths, const struct node *value);

#endif
