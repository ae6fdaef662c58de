/* Whether a function can stand code at the start and at the end of a variable's scope. */
#ifndef REWRITER_ARRAYS_SCOPES_H
#define REWRITER_ARRAYS_SCOPES_H

#include "accesses/unit.h"

struct scopes {
    const struct body *body;
    VECTOR(struct span) jumps; /* each from its first token to its last */
    VECTOR(const struct node *) tail_calls;
    bool has_assembly;
};

/* False if no scope in the function can. */
bool scopes_read(struct scopes *scopes, const struct unit *unit, const struct body *body);

/* `name` is the variable's, if it has one. */
bool scopes_allow(const struct scopes *scopes, struct span scope, const char *name);

#endif
