/* Finding and reporting leaks at exit. */
#ifndef MDBG_PROCESS_LEAK_REPORT_H
#define MDBG_PROCESS_LEAK_REPORT_H

#include "os/cpu.h"

/* `registers` are those of the caller, which is marked as busy and holds no lock. */
void mdbg_report_leaks(struct registers registers);

#endif
