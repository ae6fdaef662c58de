/* Parses a source file as its compiler would. */
#ifndef REWRITER_SOURCE_PARSE_H
#define REWRITER_SOURCE_PARSE_H

#include "core/libclang.h"
#include "source/inputs.h"

/* Runs in the input's directory. Says why on standard error when it returns NULL. */
CXTranslationUnit parse_input(const struct input *input, const struct options *options);

#endif
