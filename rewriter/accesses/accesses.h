/* Checks the reads and writes of one preprocessed file. */
#ifndef REWRITER_ACCESSES_ACCESSES_H
#define REWRITER_ACCESSES_ACCESSES_H

#include "accesses/unit.h"
#include "core/sites.h"
#include "options.h"

/* `unit` needs its command, tokens, changes and compiler. `shown` is the text that libclang parsed.
 * `library_calls` has an entry for each token. Returns what belongs at the end of the file. Names
 * the functions that it has to leave alone on standard error. */
const char *accesses_rewrite(struct unit *unit, CXTranslationUnit parsed, const char *shown,
                             const struct options *options,
                             const struct site *const *library_calls);

#endif
