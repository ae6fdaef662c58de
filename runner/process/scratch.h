/* A private temporary directory, removed at exit. */
#ifndef RUNNER_SCRATCH_H
#define RUNNER_SCRATCH_H

/* The path of a new file that only those who are told its name can write to, whichever user they
 * have become, and only this user can read. The caller frees it. */
char *scratch_drop_box(void);
/* A file that has no name, open for reading and writing. */
int scratch_file(void);
/* For ways of ending that run no exit handlers. */
void scratch_remove(void);

#endif
