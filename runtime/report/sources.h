/* Finding a source file, wherever the program runs. Callers hold the report lock. */
#ifndef MDBG_REPORT_SOURCES_H
#define MDBG_REPORT_SOURCES_H

#include "base/text.h"

/* Debug information gives a file's whole path, and a rewritten call the name that the compiler was
 * given. Two for one file show where the compiler ran. Both strings must last. */
void mdbg_learn_source_directory(const char *path, const char *name);

/* Sets `path` to that of a regular file: opening a pipe or a terminal could block. */
bool mdbg_find_source(const char *name, struct text *path);

#endif
