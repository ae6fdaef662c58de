/* Puts guards round the arrays that a pointer may reach, so that the checks of pointers see them.
 * Each array keeps its name and its type, and the guards are variables of their own. */
#ifndef REWRITER_ARRAYS_ARRAYS_H
#define REWRITER_ARRAYS_ARRAYS_H

#include "accesses/unit.h"

struct arrays {
    struct unit *unit;
    bool has_parse_errors;
    bool guards_locals, guards_statics; /* it has done so */
    VECTOR(CXCursor) globals;
    struct names names; /* what statics.c knows of each */
};

/* For each function, and each declaration of a variable outside functions. */
void arrays_guard(struct arrays *arrays, const struct body *body);
void arrays_note_global(struct arrays *arrays, CXCursor variable);

/* Returns what belongs at the end of the file. Call it before unit_finish. */
const char *arrays_finish(struct arrays *arrays);

/* The two halves of that work. */
void arrays_guard_locals(struct arrays *arrays, const struct body *body);
void arrays_guard_statics_in(struct arrays *arrays, const struct body *body);
const char *arrays_finish_locals(struct arrays *arrays);
const char *arrays_finish_statics(struct arrays *arrays);

#endif
