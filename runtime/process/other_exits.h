/* The ways out of a program that run no destructors: _exit, quick_exit and exec. Guards are
 * checked. Leaks are not, since skipping the clean-up is what these are for. */
#ifndef MDBG_PROCESS_OTHER_EXITS_H
#define MDBG_PROCESS_OTHER_EXITS_H

void mdbg_other_exits_start(void);

/* Returns the status to quit with. A signal handler may call it. */
int mdbg_check_before_quitting(int status);

#endif
