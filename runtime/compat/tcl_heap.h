/* Serving the allocations of a stock Tcl library in the same process.
 *
 * Tcl's allocator has its own block headers, so neither side can free the other's blocks. Tcl's
 * calls of it are redirected here, and the blocks that it has already handed out go back to it. */
#ifndef MDBG_COMPAT_TCL_HEAP_H
#define MDBG_COMPAT_TCL_HEAP_H

#include "base/compiler.h"

/* The first call starts to serve Tcl, if it is there. */
bool mdbg_is_from_tcls_allocator(const void *pointer);

void *mdbg_resize_through_tcl(void *old, size_t size);
void mdbg_free_through_tcl(void *pointer);

/* Lets Tcl_SetPanicProc's handler have the message. Returns only if Tcl is not being served. */
void mdbg_panic_through_tcl(const char *message);

#endif
