/* The allocating calls of <memdebug/ckalloc.h>. */
#include "compat/ck_steps.h"
#include "compat/tcl_takeover.h"

#include <memdebug/ckalloc.h>

void *memdebug_ckalloc(const char *file, int line, size_t size)
{
    mdbg_serve_tcl_if_present();
    return mdbg_ck_demand(OWN_CALL(file, line, "ckalloc"), "alloc", NULL, size);
}

void *memdebug_ckrealloc(const char *file, int line, void *old, size_t size)
{
    mdbg_serve_tcl_if_present();
    return mdbg_ck_demand(OWN_CALL(file, line, "ckrealloc"), "realloc", old, size);
}

void *memdebug_attemptckalloc(const char *file, int line, size_t size)
{
    mdbg_serve_tcl_if_present();
    return mdbg_ck_attempt(OWN_CALL(file, line, "attemptckalloc"), NULL, size);
}

void *memdebug_attemptckrealloc(const char *file, int line, void *old, size_t size)
{
    mdbg_serve_tcl_if_present();
    return mdbg_ck_attempt(OWN_CALL(file, line, "attemptckrealloc"), old, size);
}

void memdebug_ckfree(const char *file, int line, void *pointer)
{
    mdbg_serve_tcl_if_present();
    mdbg_ck_free(OWN_CALL(file, line, "ckfree"), pointer);
}
