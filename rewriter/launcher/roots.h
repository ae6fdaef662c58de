/* An optimiser drops the stores to a static variable that is never read. The leak search would then
 * find no pointer to a block that the program keeps on purpose. */
#ifndef REWRITER_LAUNCHER_ROOTS_H
#define REWRITER_LAUNCHER_ROOTS_H

#include "core/edits.h"
#include "flags/command.h"

/* Adds edits that mark as used the variables which could lose a pointer in that way. */
void roots_keep(const struct command *command, const struct tokens *tokens, edits *changes);

#endif
