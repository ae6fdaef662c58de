/* Taking options from the environment and from calls, and putting them into effect. */
#ifndef MDBG_PROCESS_SETTINGS_H
#define MDBG_PROCESS_SETTINGS_H

#include "base/options.h"

/* Sets the defaults, before any block exists. */
void mdbg_settings_start(void);

/* Ends the process with status 2 if the environment has a bad option. */
void mdbg_settings_from_environment(void);

/* Sets options and puts them into effect. If one is bad, says why in `problem` and changes nothing.
 * The runtime must have started. */
bool mdbg_settings_change(const char *list, enum option_source source, struct text *problem);

#endif
