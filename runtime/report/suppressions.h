/* Findings that the user has chosen to ignore. Callers hold the report lock. */
#ifndef MDBG_REPORT_SUPPRESSIONS_H
#define MDBG_REPORT_SUPPRESSIONS_H

#include "base/text.h"
#include "report/explanation.h"

/* Replaces the list with that of a file, or with none if the name is empty. If the file is bad, it
 * says why in `problem` and keeps the old list. */
bool mdbg_suppressions_load(const char *name, struct text *problem);

/* Whether a line names callers, so that every block needs its stack. This one takes no lock. */
bool mdbg_suppressions_need_stacks(void);

bool mdbg_has_suppressions(void);
bool mdbg_is_suppressed(const struct explanation *explanation);
void mdbg_list_unused_suppressions(void);

#endif
