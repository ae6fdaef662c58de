/* What the operands of a memory, string or I/O call say about checking it. */
#ifndef REWRITER_CORE_OPERANDS_H
#define REWRITER_CORE_OPERANDS_H

#include "core/functions.h"
#include "core/tree.h"

/* The array member whose size bounds a string copied to the call's first operand, or NULL. */
const char *operands_member(const struct node *call);

/* False if the pointer is plainly into a literal, a standard stream, or a variable with no array;
 * with `heap_only`, into any variable. */
bool operands_may_be_checked(const struct node *pointer, bool heap_only);

/* The size of the array, if the pointer is plainly the start of one in a variable; else 0. */
long long operands_named_room(const struct node *pointer);

/* The size of a memcpy, memmove, memset or memcmp that is left for the compiler to inline, or 0. */
size_t operands_inlined_size(const struct function *function, const struct node *call);

/* For a replacement: false when the compiler folds or inlines the call, or it plainly touches no
 * heap block. */
bool operands_need_check(const struct function *function, const struct node *call);

#endif
