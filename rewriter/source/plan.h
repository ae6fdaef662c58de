/* Decides, for one file, which calls are rewritten and why the others are not. */
#ifndef REWRITER_SOURCE_PLAN_H
#define REWRITER_SOURCE_PLAN_H

#include "source/project.h"

/* Fills in the file's sites, left_alone and rewritten. */
void plan_file(struct file *file, const struct project *project, const struct options *options);

#endif
