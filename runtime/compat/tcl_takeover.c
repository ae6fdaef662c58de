#include "compat/tcl_takeover.h"

#include "call/errors.h"
#include "compat/ck_steps.h"
#include "compat/tcl_allocator.h"
#include "heap/page_map.h"
#include "os/imports.h"
#include "process/start.h"
#include "report/notices.h"

#include <memdebug/ckalloc.h>

static struct lock lock;
static atomic_bool sought; /* the search for Tcl is over, for now */
static atomic_bool given_up;

/* Tcl's calls count as the program's, so that `memory info` follows a script. */
#define TCL_CALL(name) OWN_CALL(__builtin_return_address(0), LINE_OF_RETURN_ADDRESS, name)
#define DEBUG_CALL(file, line, name)                                                               \
    OWN_CALL((file) ? (file) : "", (line) > 0 && (line) < MEMDEBUG_DETAILED ? (line) : 0, name)

/* Tcl leaves most of its memory to the operating system at exit. */
static void *never_a_leak(void *block)
{
    struct slot slot;
    if (live_block_at((uintptr_t)block, &slot)) {
        struct site *site = mdbg_site(block_site(slot.block));
        if (!site->leaks_excused)
            site->leaks_excused = true;
    }
    return block;
}

static void *attempt_alloc(unsigned size)
{
    return never_a_leak(mdbg_ck_attempt(TCL_CALL("Tcl_AttemptAlloc"), NULL, size));
}

static void *attempt_realloc(void *old, unsigned size)
{
    return never_a_leak(mdbg_ck_attempt(TCL_CALL("Tcl_AttemptRealloc"), old, size));
}

static void *demand_alloc(unsigned size)
{
    return never_a_leak(mdbg_ck_demand(TCL_CALL("Tcl_Alloc"), "alloc", NULL, size));
}

static void *demand_realloc(void *old, unsigned size)
{
    return never_a_leak(mdbg_ck_demand(TCL_CALL("Tcl_Realloc"), "realloc", old, size));
}

static void release(void *pointer)
{
    mdbg_ck_free(TCL_CALL("Tcl_Free"), pointer);
}

static void *debug_attempt_alloc(unsigned size, const char *file, int line)
{
    return mdbg_ck_attempt(DEBUG_CALL(file, line, "attemptckalloc"), NULL, size);
}

static void *debug_attempt_realloc(void *old, unsigned size, const char *file, int line)
{
    return mdbg_ck_attempt(DEBUG_CALL(file, line, "attemptckrealloc"), old, size);
}

static void *debug_demand_alloc(unsigned size, const char *file, int line)
{
    return mdbg_ck_demand(DEBUG_CALL(file, line, "ckalloc"), "alloc", NULL, size);
}

static void *debug_demand_realloc(void *old, unsigned size, const char *file, int line)
{
    return mdbg_ck_demand(DEBUG_CALL(file, line, "ckrealloc"), "realloc", old, size);
}

static void debug_release(void *pointer, const char *file, int line)
{
    mdbg_ck_free(DEBUG_CALL(file, line, "ckfree"), pointer);
}

/* Other threads may be running Tcl, so the ways to free a block come before any way to get one. */
static const struct {
    const char *name;
    void *replacement;
} redirections[] = {
    {"TclpFree", (void *)release},
    {"Tcl_Free", (void *)release},
    {"Tcl_DbCkfree", (void *)debug_release},
    {"TclpRealloc", (void *)attempt_realloc},
    {"TclpAlloc", (void *)attempt_alloc},
    {"Tcl_Alloc", (void *)demand_alloc},
    {"Tcl_Realloc", (void *)demand_realloc},
    {"Tcl_AttemptAlloc", (void *)attempt_alloc},
    {"Tcl_AttemptRealloc", (void *)attempt_realloc},
    {"Tcl_DbCkalloc", (void *)debug_demand_alloc},
    {"Tcl_DbCkrealloc", (void *)debug_demand_realloc},
    {"Tcl_AttemptDbCkalloc", (void *)debug_attempt_alloc},
    {"Tcl_AttemptDbCkrealloc", (void *)debug_attempt_realloc},
    {"Tcl_ValidateAllMemory", (void *)memdebug_validate_all},
    {"Tcl_DumpActiveMemory", (void *)memdebug_dump_active_memory},
};

static void *function_of_tcl(const char *name)
{
    return mdbg_find_definition(name, NULL).function;
}

static void receive_probe(void *pointer)
{
    if (!pointer)
        mdbg_tcl.redirectable = true;
    mdbg_tcl.release(pointer);
}

/* A library that is static, or linked with -Bsymbolic, calls its allocator directly. One built with
 * TCL_MEM_DEBUG, whose blocks have other headers, drops a null pointer before it gets that far. */
static bool calls_can_be_redirected(void (*tcl_free)(void *))
{
    if (mdbg_redirect_function("TclpFree", (void *)receive_probe))
        tcl_free(NULL);
    if (!mdbg_tcl.redirectable)
        mdbg_redirect_function("TclpFree", (void *)mdbg_tcl.release);
    return mdbg_tcl.redirectable;
}

/* Returns NULL, or what stands in the way. */
static const char *take_over(void)
{
    void (*get_version)(int *, int *, int *, int *) = function_of_tcl("Tcl_GetVersion");
    void (*tcl_free)(void *) = function_of_tcl("Tcl_Free");
    int major = 0;
    if (!get_version || !tcl_free)
        return "Tcl is not a shared library";
    if (slow_reasons() & SLOW_PASS_THROUGH)
        return "another allocator has the heap";
    get_version(&major, NULL, NULL, NULL);
    if (major != 8)
        return "this is not Tcl 8";
    mdbg_tcl.resize = function_of_tcl("TclpRealloc");
    mdbg_tcl.release = function_of_tcl("TclpFree");
    mdbg_tcl.panic = function_of_tcl("Tcl_Panic");
    if (!mdbg_tcl.resize || !mdbg_tcl.release || !mdbg_tcl.panic ||
        !calls_can_be_redirected(tcl_free))
        return "this Tcl is static, or was built with -Bsymbolic or TCL_MEM_DEBUG";
    for (size_t i = 0; i < COUNT_OF(redirections); i++) {
        if (mdbg_redirect_function(redirections[i].name, redirections[i].replacement))
            continue;
        /* Tcl may by now hold blocks that it could not free. */
        mdbg_notice("cannot redirect %s, since its module cannot be written to",
                    redirections[i].name);
        mdbg_abort();
    }
    mdbg_tcl.served = true;
    return NULL;
}

/* Whoever `expects_tcl` may have loaded it since the first search, and is told of a failure. */
COLD static void seek_tcl(bool expects_tcl)
{
    mdbg_start();
    lock_take(&lock);
    if (!mdbg_tcl.served && !given_up) {
        const char *obstacle = take_over();
        if (obstacle && expects_tcl) {
            mdbg_notice("blocks from Tcl's allocator are not checked, because %s", obstacle);
            given_up = true;
        }
    }
    sought = true;
    lock_release(&lock);
}

int memdebug_serve_tcl(void)
{
    if (UNLIKELY(!mdbg_tcl.served && !given_up))
        seek_tcl(true);
    return mdbg_tcl.served;
}

void mdbg_serve_tcl_if_present(void)
{
    if (UNLIKELY(!sought))
        seek_tcl(false);
}
