/* Puts the runtime into programs that were not built with it. */
#ifndef RUNNER_PRELOAD_H
#define RUNNER_PRELOAD_H

/* Changes the environment that every later job inherits. If the loader would not put the runtime
 * into PROGRAM, it says why and exits. */
void preload_runtime(const char *program);

#endif
