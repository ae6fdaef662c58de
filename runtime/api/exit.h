#ifndef MDBG_API_EXIT_H
#define MDBG_API_EXIT_H

/* Checks every block and looks for leaks. Returns the status that should replace 0, or 0. */
int mdbg_check_at_exit(void);

#endif
