/* The values and the bytes that a function hands to the C library to write out or search. */
#ifndef REWRITER_VALUES_OUTPUTS_H
#define REWRITER_VALUES_OUTPUTS_H

#include "values/uses.h"

void outputs_find(const struct body *body, use_list *found);

#endif
