/* Getting ready when the program is about to give up system calls, its root or its user id. */
#ifndef MDBG_PROCESS_CONFINEMENT_H
#define MDBG_PROCESS_CONFINEMENT_H

/* For when the options have changed. */
void mdbg_confinement_configure(void);

#endif
