/* Which expressions read or write memory through a pointer, and which bytes they touch. */
#ifndef REWRITER_ACCESSES_ACCESS_H
#define REWRITER_ACCESSES_ACCESS_H

#include "accesses/body.h"

struct access {
    const struct node *written; /* the expression, as a report quotes it */
    const struct node *pointer; /* the pointer that its path starts from */
    /* What holds the bytes: an object, or a pointer to them. */
    const struct node *holder;
    bool through_pointer;
    /* Unless `size` is 0, only these bytes of the holder are touched. They are libclang's figures,
     * and count only if the compiler agrees that the holder has `holder_size` bytes, or that is 0.
     */
    long long offset, size, holder_size;
    CXType type;
    bool writes;
    bool is_volatile;              /* or atomic */
    const struct node *assignment; /* the plain = that it is the target of, or NULL */
};

/* False if the node touches nothing itself, or only a variable. */
bool access_read(const struct body *body, const struct node *node, struct access *access);

/* Whether the object, wherever it lies, is read or written where it stands. */
bool access_is_made(const struct body *body, const struct node *object, bool *writes);

/* For the pointer operands of what compilers open-code: atomic operations, arithmetic that stores
 * its result, and small copies. False if the node is no such operand. */
bool access_read_operand(const struct body *body, const struct node *node, struct access *access);

/* Whether the call's pointer operands are those of access_read_operand. */
bool access_covers_call(const struct body *body, const struct node *call);

/* The operand that a member, an element or a dereference is taken from; else NULL. */
const struct node *access_base_of(const struct body *body, const struct node *node);

/* The pointer that the path to an object starts from; NULL if it starts from a variable or a value.
 */
const struct node *access_pointer_of(const struct body *body, const struct node *object);

/* Whether the expression is an array, and not a parameter that libclang takes for one. */
bool access_is_array(const struct body *body, const struct node *node);

/* Whether the pointer is plainly null, or the address of a variable that is no array, or of a
 * member of one. */
bool access_is_plainly_safe(const struct body *body, const struct node *pointer);

#endif
