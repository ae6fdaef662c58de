/* Tcl's own allocator, which keeps the blocks that it handed out before it was taken over. */
#ifndef MDBG_COMPAT_TCL_ALLOCATOR_H
#define MDBG_COMPAT_TCL_ALLOCATOR_H

#include "base/compiler.h"

#include <stdatomic.h>

struct tcl {
    void *(*resize)(void *, unsigned);
    void (*release)(void *);
    void (*panic)(const char *, ...);
    atomic_bool redirectable;
    atomic_bool served;
};

extern HIDDEN struct tcl mdbg_tcl;

bool mdbg_is_from_tcls_allocator(const void *pointer);

void *mdbg_resize_through_tcl(void *old, size_t size);
void mdbg_free_through_tcl(void *pointer);

/* Lets Tcl_SetPanicProc's handler have the message. Returns only if Tcl is not being served. */
void mdbg_panic_through_tcl(const char *message);

#endif
