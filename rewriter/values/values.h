/* Checks one file for uses of values that were never set. <memdebug/values.h> has the formats. */
#ifndef REWRITER_VALUES_VALUES_H
#define REWRITER_VALUES_VALUES_H

#include "accesses/unit.h"
#include "values/uses.h"
#include "values/widths.h"

struct values {
    struct unit *unit;
    struct names widths; /* from widths_survey */
    use_list found;      /* in the function at hand */
    struct buffer use_places, variable_places;
    size_t use_count, variable_count;
};

/* These two go round the rewriting of a function's accesses. The first marks what the second will
 * wrap, so that an index is checked before the access is. */
void values_prepare(struct values *values, struct body *body);
void values_rewrite(struct values *values, const struct body *body);

/* Adds the tables to the edits, and returns what belongs at the end of the file. */
const char *values_finish(struct values *values);

#endif
