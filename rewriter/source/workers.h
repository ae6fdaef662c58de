/* Parses the inputs, each in a process of its own, so that a crash in libclang loses only one. */
#ifndef REWRITER_SOURCE_WORKERS_H
#define REWRITER_SOURCE_WORKERS_H

#include "source/index.h"
#include "source/inputs.h"

/* Returns the entries of the inputs that parsed, in order, and counts the others in `refused`. */
index_entries index_in_parallel(const inputs *list, const struct options *options, size_t *refused);

#endif
