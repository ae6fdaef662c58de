#ifndef MDBG_PROCESS_EXIT_H
#define MDBG_PROCESS_EXIT_H

#include "base/compiler.h"

/* Checks every block and looks for leaks. Returns the status that should replace 0, or 0. */
int mdbg_check_at_exit(void);
bool mdbg_exit_was_checked(void);

/* Two parts of that. The thread must not be busy. */
void mdbg_check_guards_at_end(void);
int mdbg_status_for_success(void);

/* Set when an object that the launcher compiled is loaded. */
extern HIDDEN bool mdbg_has_rewritten_code;

#endif
