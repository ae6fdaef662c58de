/* What parsing one input tells, in a form that can pass from a child process to its parent. */
#ifndef REWRITER_SOURCE_FACTS_H
#define REWRITER_SOURCE_FACTS_H

#include "core/sites.h"

enum fact_kind {
    FACT_FILE,       /* the file is read; `detail` is the name under which it was found */
    FACT_USE,        /* a name spelt at `offset`; `detail` is a wrapper's result type */
    FACT_LEFT_ALONE, /* a call at `line` that is not spelt there; `detail` says why */
    FACT_MISTAKE,    /* `detail` is a warning about `line` */
    FACT_DEFINITION, /* the file defines the library function `name` */
    FACT_HOST        /* the file includes one with sites in the middle of a declaration */
};

struct fact {
    enum fact_kind kind;
    const char *path; /* absolute */
    const char *name, *detail;
    unsigned offset, line;
    enum site_kind use;
    enum wrapper wrapper;
    unsigned parentheses;
    bool into_member, quoted_by_macro;
};

typedef VECTOR(struct fact) facts;

struct buffer facts_pack(const facts *list);
facts facts_unpack(const struct buffer *packed);

#endif
