/* An index of the files, sites and definitions that a parse finds. It can pass from a child process
 * to its parent. */
#ifndef REWRITER_SOURCE_INDEX_H
#define REWRITER_SOURCE_INDEX_H

#include "core/sites.h"

enum entry_kind {
    ENTRY_FILE,             /* the file is read; `detail` is the name under which it was found */
    ENTRY_USE,              /* a name spelt at `offset`; `detail` is a wrapper's result type */
    ENTRY_LEFT_ALONE,       /* a call at `line` that is not spelt there; `detail` says why */
    ENTRY_MISTAKE,          /* `detail` is a warning about `line` */
    ENTRY_DEFINITION,       /* the file defines the library function `name` */
    ENTRY_INCLUDES_FRAGMENT /* the file includes one with sites in the middle of a declaration */
};

struct index_entry {
    enum entry_kind kind;
    const char *path; /* absolute */
    const char *name, *detail;
    unsigned offset, line;
    enum site_kind use;
    enum wrapper wrapper;
    unsigned parentheses;
    bool into_member, quoted_by_macro;
};

typedef VECTOR(struct index_entry) index_entries;

struct buffer index_pack(const index_entries *list);
index_entries index_unpack(const struct buffer *packed);

#endif
