/* What a program asks of glibc's heap without a call: by its environment, or by -lmcheck. */
#ifndef MDBG_COMPAT_START_H
#define MDBG_COMPAT_START_H

void mdbg_compat_start(void);

#endif
