/* What can be read from the code around an allocating call: the type, and two common slips. */
#ifndef REWRITER_CORE_MISTAKES_H
#define REWRITER_CORE_MISTAKES_H

#include "core/tree.h"

/* What the result is taken to point to, as the program writes it; "" for void. */
const char *allocated_type(const struct node *call);

/* A warning about the size asked for, or NULL. */
const char *size_mistake(const struct node *call);

#endif
