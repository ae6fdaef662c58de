/* Shell commands for the user to run next. */
#ifndef RUNNER_SUGGESTION_H
#define RUNNER_SUGGESTION_H

#include "data/record.h"

/* Sets a member of RECORD to a line that runs COMMAND with OPTIONS, and "directory" to where it
 * must be run. Unless FLAGS is NULL, the line goes through `memdebug run` with those flags. */
void suggest(json_t *record, const char *member, const char *options, const char *flags,
             char **command);

#endif
