/* The text that each kind of call becomes in a preprocessed file. */
#ifndef REWRITER_LAUNCHER_CALLS_H
#define REWRITER_LAUNCHER_CALLS_H

#include "core/edits.h"
#include "core/sites.h"
#include "flags/command.h"

struct call_editor {
    const struct command *command;
    const struct tokens *tokens;
    edits edits;
    const char *object_size; /* the builtin that _FORTIFY_SOURCE uses, or NULL */
    bool fortifies_members;
    bool fortifies_input; /* a read that is offered more room than there is surely aborts */
    bool is_clang;
    unsigned brackets;
};

/* So that checked calls keep the bounds that _FORTIFY_SOURCE would have enforced. */
void calls_detect_fortification(struct call_editor *editor);

/* The first two arguments of every runtime call. */
const char *calls_describe(const struct call_editor *editor, const struct site *site);

/* The bytes that the compiler knows the destination to have. Its text may be NULL. */
const char *calls_room(const struct call_editor *editor, const struct site *site,
                       const char *destination);

/* Sites must come in the order of their names. Returns whether the call was edited. */
bool calls_rewrite(struct call_editor *editor, struct site *site, const struct token *name);

#endif
