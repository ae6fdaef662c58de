/* Turns the sites of a parsed input into facts about the files in which they are spelt. */
#ifndef REWRITER_SOURCE_OBSERVE_H
#define REWRITER_SOURCE_OBSERVE_H

#include "source/facts.h"
#include "source/inputs.h"

facts observe(CXTranslationUnit unit, const struct input *input, const struct options *options);

#endif
