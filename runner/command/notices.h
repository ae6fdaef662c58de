/* Passes on what the runtime says about itself, for a run whose log is discarded. It does so at
 * once, since a notice may explain why the run does not end. */
#ifndef RUNNER_NOTICES_H
#define RUNNER_NOTICES_H

#include "process/job.h"

/* Starts a job and waits for it, printing each distinct notice. */
struct job run_with_notices(const struct launch *launch);

#endif
