/* Where a function uses a value, and which of its operands could be unset there. */
#ifndef REWRITER_VALUES_USES_H
#define REWRITER_VALUES_USES_H

#include "accesses/body.h"

struct use {
    const struct node *operand; /* it passes a value on as it is: a variable, a read or a call */
    unsigned kind;              /* see <memdebug/values.h> */
    long long size;             /* of the part that could hold the fill */
    bool is_masked;
    bool is_needless;
    const char *byte;            /* for a bit-field, a C expression for a byte that holds it */
    const char *length, *layout; /* as C expressions, if the operand points to output */
};

typedef VECTOR(struct use) use_list;

/* Finds all but updates and output. */
void uses_find(const struct body *body, use_list *found);

/* Adds the operands that the value of an expression is made of. */
void uses_add_value(const struct body *body, const struct node *value, unsigned kind,
                    use_list *found);

/* The size of a number or a pointer that can be checked; else 0. */
long long uses_scalar_size(CXType type);

/* Whether the expression's value is a new one, which holds the fill only by chance. */
bool uses_is_computed(const struct body *body, const struct node *value);

/* Whether the node is a variable that a check may read by its name, as every update's is. */
bool uses_can_read_twice(const struct node *node);

/* Whether the node is x++ or x--. */
bool uses_is_postfix(const struct body *body, const struct node *node);

#endif
