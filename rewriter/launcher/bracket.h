/* Puts checks round a call of the C library, which stays what it was. stat(name, info) becomes:
 *
 *   ({ __auto_type a = name; __auto_type b = info;
 *      memdebug_libc_string(F, L, "stat", ..., a, ...), memdebug_libc_writes(F, L, "stat", b, ...),
 *      stat(a, b); })
 *
 * Only the call's own name, parentheses and commas are replaced, so whatever other edits wrap round
 * the call or an operand nests properly, whichever is made first. */
#ifndef REWRITER_LAUNCHER_BRACKET_H
#define REWRITER_LAUNCHER_BRACKET_H

#include "launcher/calls.h"

bool bracket_fits(const struct call_editor *editor, const struct site *site,
                  const struct call_text *call);

/* Whether the operand looks as if it has a call, an assignment or an increment in it. */
bool bracket_operand_may_act(const struct call_editor *editor, const struct call_text *call,
                             size_t place);

/* Unless `twin_unless` is NULL, the runtime's replacement is called where that does not hold. */
void bracket_call(struct call_editor *editor, const struct site *site, const struct call_text *call,
                  const char *twin_unless);

#endif
