/* What one file's checks share: the table of their sites, and the record that the runtime holds.
 * <memdebug/accesses.h> has the format of both. */
#ifndef REWRITER_ACCESSES_UNIT_H
#define REWRITER_ACCESSES_UNIT_H

#include "accesses/body.h"
#include "core/edits.h"
#include "flags/command.h"
#include "util/names.h"

/* For our own functions, which must not show in the program's coverage or profile. */
#define UNSEEN_FUNCTION                                                                            \
    "__nodebug__, __no_instrument_function__, __no_profile_instrument_function__"

#define HELPER_FUNCTION                                                                            \
    "__attribute__((__noinline__, __unused__, " UNSEEN_FUNCTION ")) static void "

#define POOL_REQUESTS "memdebug_pool_* memdebug_chunk_*"

struct unit {
    const struct command *command;
    const struct tokens *tokens;
    edits *changes;
    const struct token *tables_after;
    bool is_clang, optimises, takes_assembly, is_aarch64, makes_pool_requests;
    unsigned traits;
    unsigned variables;                  /* that our code has declared */
    VECTOR(const struct token *) bodies; /* the opening brace of each that libclang found */
    struct buffer sites;
    struct buffer gate_names;
    size_t named_gates, loans;
    struct names offsets; /* of what is in `sites`, plus one */
    struct names
        sources; /* the files that have been read, each with its place in `lines` plus one */
    VECTOR(strings) lines;
};

/* False if the text was made without <memdebug/accesses.h>. */
bool unit_start(struct unit *unit);

/* Each returns the record's place in memdebug_sites. */
size_t unit_add_place(struct unit *unit, const struct body *body, const struct node *at);
size_t unit_add_site(struct unit *unit, const struct body *body, const struct node *at,
                     unsigned kind, const char *text);

size_t unit_add_site_at(struct unit *unit, const char *function, CXCursor at, unsigned kind,
                        const char *text);

/* The expression as it stands in the source; "" if a macro made it, or it is long. */
const char *unit_spelling(struct unit *unit, const struct body *body, const struct node *node);

/* A name for a variable, which no other in the file has. */
const char *unit_variable(struct unit *unit);

/* A variable whose cleanup is code of ours. */
struct cleanup {
    const char *type, *name, *value, *function;
    CXSourceLocation here;            /* where the text goes */
    CXSourceLocation set_at, runs_at; /* as a debugger and coverage should see it */
};

/* Declares and sets it. */
const char *unit_cleanup(const struct unit *unit, const struct cleanup *cleanup);

/* Adds the tables to the edits, and returns what belongs at the end of the file. */
const char *unit_finish(struct unit *unit);

#endif
