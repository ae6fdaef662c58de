/* Which checks of its row one call needs, judged by its operands. */
#ifndef REWRITER_CORE_CHECKED_CALL_H
#define REWRITER_CORE_CHECKED_CALL_H

#include "core/checks.h"
#include "core/functions.h"
#include "core/tree.h"

struct operand {
    bool is_pointer;          /* as the function takes it */
    bool is_written_as_other; /* an integer that becomes a pointer */
    bool is_null, is_array_member;
    const char *cast;         /* gives an integer the parameter's type; may be empty */
    const char *pointee_size; /* a C expression */
    const char *plain_type;   /* of a variable that can hold it anywhere, or NULL */
};

/* Where the variables that hold the operands can be declared. */
enum keeping {
    KEEP_NOWHERE,
    KEEP_AT_CALL,
    KEEP_IN_BLOCK /* a block round the call would end the life of an object among its operands */
};

struct checked_call {
    VECTOR(struct operand) operands; /* as written, with the extras of a fortified form */
    const struct fortified *form;    /* or NULL */
    checks checks;
    bool skips_variables;
    enum keeping keeping;
    unsigned block_offset; /* of the brace that opens the block round the call */
    const char *result_type;
};

const struct checked_call *checked_call_read(const struct behaviour *behaviour, const char *name,
                                             const struct node *call, bool heap_only);

/* The place among the written operands of the one that a row numbers so, counting from 0. */
size_t checked_call_place(const struct checked_call *call, size_t operand);

/* The place of the first operand that "..." stands for in the check. */
size_t checked_call_rest(const struct checked_call *call, const struct check *check);

#endif
