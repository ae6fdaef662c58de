/* The one path that every finding takes. Callers hold no lock. */
#ifndef MDBG_REPORT_REPORT_H
#define MDBG_REPORT_REPORT_H

#include "check/finding.h"
#include "report/leak_details.h"

/* Prints and records a finding, unless it is suppressed: then it returns false. */
bool mdbg_report(const struct finding *finding, const struct backtrace *trace);

/* Asks the suppressions without reporting. */
bool mdbg_would_suppress(const struct finding *finding, const struct backtrace *trace);

/* The last lines after leaks: their sum, the exit status, and the ways to go on. */
void mdbg_report_leak_total(size_t leaks, struct amount total);

/* Lists the groups of blocks added since a checkpoint, and returns how many blocks they hold. */
size_t mdbg_report_growth(uint32_t site, struct finding *groups, size_t count);

/* Whether this process has reported a finding. */
bool mdbg_has_findings(void);
void mdbg_forget_findings(void);

#endif
