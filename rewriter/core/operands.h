/* What the operands of a memory, string or I/O call say about checking it. */
#ifndef REWRITER_CORE_OPERANDS_H
#define REWRITER_CORE_OPERANDS_H

#include "core/functions.h"
#include "core/tree.h"

/* The array member whose size bounds a string copy, or NULL. */
const char *operands_member(const struct function *function, const struct node *call);

/* False when the compiler folds or inlines the call, or it plainly touches no heap block. */
bool operands_need_check(const struct function *function, const struct node *call);

#endif
