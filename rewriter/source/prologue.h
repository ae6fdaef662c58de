/* Where a rewritten file gets its #include. */
#ifndef REWRITER_SOURCE_PROLOGUE_H
#define REWRITER_SOURCE_PROLOGUE_H

#include "core/edits.h"
#include "source/project.h"

/* Adds `header`, unless it is NULL or there already, without moving any line's number. A copy also
 * gets the original's name. */
void prologue_add(edits *list, const struct file *file, const char *header, bool is_copy);

#endif
