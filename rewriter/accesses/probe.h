/* The statement that checks some bytes. On x86-64 it is assembly: the compiler then sees no branch
 * and no call, which keeps it quick, and keeps registers and coverage as they were. */
#ifndef REWRITER_ACCESSES_PROBE_H
#define REWRITER_ACCESSES_PROBE_H

#include "accesses/unit.h"

/* What is looked at before the runtime is asked. */
enum peek {
    PEEK_NOTHING,
    PEEK_LAST_BYTE,
    PEEK_BOTH_ENDS,
    PEEK_FAR_ENDS /* that a whole guard fits between */
};

struct probe {
    const char *address, *size; /* C expressions without effects; the size is a constant */
    size_t site;
    enum peek peek;
    bool may_be_any_bytes; /* unlike a pointer or a count, whose last byte is small */
};

const char *probe_statement(const struct unit *unit, struct probe probe);

/* Assembly that runs only after a jump to the label 1. */
const char *probe_rare_part(const struct unit *unit, const char *instructions);

/* Tells the runtime of a crossing, unless a byte is 0. */
struct gate {
    const char *byte, *value; /* C expressions without effects */
    const char *result;       /* a char variable for the answer, or NULL */
    size_t site;
    bool value_is_static; /* an unsigned long, which need not be loaded until the gate is open */
};

const char *probe_gate(const struct unit *unit, struct gate gate);

/* The same for a loan, which may end in a report and has no answer. */
const char *probe_loan(const struct unit *unit, struct gate gate);

#endif
