/* Findings that the user has chosen to ignore. Callers hold the report lock. */
#ifndef MDBG_REPORT_SUPPRESSIONS_H
#define MDBG_REPORT_SUPPRESSIONS_H

#include "base/text.h"
#include "report/story.h"

/* Replaces the list with that of a file, or with none if the name is empty. If the file is bad, it
 * says why in `problem` and keeps the old list. */
bool mdbg_suppressions_load(const char *name, struct text *problem);

bool mdbg_has_suppressions(void);
bool mdbg_is_suppressed(const struct story *story);
void mdbg_list_unused_suppressions(void);

#endif
