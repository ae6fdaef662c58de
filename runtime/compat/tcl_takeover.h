/* Serving the allocations of a stock Tcl library in the same process.
 *
 * Tcl's allocator has its own block headers, so neither side can free the other's blocks. Tcl's
 * calls of it are redirected here, and the blocks that it has already handed out go back to it. */
#ifndef MDBG_COMPAT_TCL_TAKEOVER_H
#define MDBG_COMPAT_TCL_TAKEOVER_H

void mdbg_serve_tcl_if_present(void);

#endif
