/* GCC's nested functions. libclang skips them, and so would take a call of a nested free for the
 * C library's. */
#ifndef REWRITER_CORE_NESTED_H
#define REWRITER_CORE_NESTED_H

#include "core/lexer.h"

/* For each token, whether it names a nested function that hides one of the C library's. */
bool *nested_function_uses(const struct tokens *tokens);

#endif
