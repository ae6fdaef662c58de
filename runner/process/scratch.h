/* A private temporary directory, removed at exit. */
#ifndef RUNNER_SCRATCH_H
#define RUNNER_SCRATCH_H

/* A path in it that has not been used before. The caller frees it. */
char *scratch_path(void);
/* A file that has no name, open for reading and writing. */
int scratch_file(void);
/* For ways of ending that run no exit handlers. */
void scratch_remove(void);

#endif
