/* The standard error that the process started with, whatever it has done to descriptor 2 since. */
#ifndef MDBG_OS_STANDARD_ERROR_H
#define MDBG_OS_STANDARD_ERROR_H

void mdbg_standard_error_start(void);
void mdbg_standard_error_after_fork(void);

/* Looks at descriptor 2 now, before a sandbox forbids that. */
void mdbg_standard_error_note(void);

/* Returns a descriptor to hand back to mdbg_standard_error_close, or a negative value. */
int mdbg_standard_error_open(void);
void mdbg_standard_error_close(int descriptor);

#endif
