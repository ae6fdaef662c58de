/* When this copy of the runtime hands every call to another allocator, and checks nothing. */
#ifndef MDBG_PROCESS_PASS_THROUGH_H
#define MDBG_PROCESS_PASS_THROUGH_H

#include "base/compiler.h"

/* NULL unless it does. */
extern HIDDEN const char *mdbg_reason_to_pass_through;

bool mdbg_another_copy_comes_first(void);

/* For when the user has asked for checks. Says it once. */
void mdbg_say_why_nothing_is_checked(void);

#endif
