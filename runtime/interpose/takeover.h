/* Finding the process's other allocator, and taking its calls. alloc/host.h explains the roles. */
#ifndef MDBG_INTERPOSE_TAKEOVER_H
#define MDBG_INTERPOSE_TAKEOVER_H

#include "base/compiler.h"

/* Decides the role. Returns NULL, or the reason for passing through. */
const char *mdbg_host_discover(void);

bool mdbg_has_sanitizer(void);
bool mdbg_is_under_valgrind(void);

/* Makes an owner's heap serve even the libraries that look past the program for malloc. */
void mdbg_host_take_over(void);

/* Makes a guest's blocks safe to hand to the host. */
bool mdbg_host_redirect(void);

#endif
