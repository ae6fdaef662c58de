/* Parses the inputs, each in a process of its own, so that a crash in libclang loses only one. */
#ifndef REWRITER_SOURCE_SURVEY_H
#define REWRITER_SOURCE_SURVEY_H

#include "source/facts.h"
#include "source/inputs.h"

/* Returns the facts of the inputs that parsed, in order, and counts the others in `refused`. */
facts survey_all(const inputs *list, const struct options *options, size_t *refused);

#endif
