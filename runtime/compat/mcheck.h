#ifndef MDBG_COMPAT_MCHECK_H
#define MDBG_COMPAT_MCHECK_H

#include "call/errors.h"

/* What becomes of the errors that no mcheck handler takes. */
void mdbg_mcheck_set_verdict(enum verdict verdict);

#endif
