/* The ckalloc family for any caller: a macro with its file and line, or Tcl itself. */
#ifndef MDBG_COMPAT_CK_STEPS_H
#define MDBG_COMPAT_CK_STEPS_H

#include "call/call.h"

/* Allocates if `old` is NULL. Returns NULL if memory has run out. */
void *mdbg_ck_attempt(struct call call, void *old, size_t size);

/* The same, but panics instead. `verb` is "alloc" or "realloc". */
void *mdbg_ck_demand(struct call call, const char *verb, void *old, size_t size);

void mdbg_ck_free(struct call call, void *pointer);

#endif
