/* Turns the sites of a parsed input into index entries for the files in which they are spelt. */
#ifndef REWRITER_SOURCE_INDEXER_H
#define REWRITER_SOURCE_INDEXER_H

#include "source/index.h"
#include "source/inputs.h"

index_entries index_unit(CXTranslationUnit unit, const struct input *input,
                         const struct options *options);

#endif
