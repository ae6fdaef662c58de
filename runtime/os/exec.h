/* execvpe, for a static program, in which the runtime's definition has displaced libc's. */
#ifndef MDBG_OS_EXEC_H
#define MDBG_OS_EXEC_H

/* Returns a negative errno value, if it returns. */
long mdbg_exec_on_path(const char *file, char *const *arguments, char *const *environment);

#endif
