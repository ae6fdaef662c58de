#include "compat/tcl_heap.h"

#include "api/errors.h"
#include "api/host.h"
#include "api/start.h"
#include "compat/ckalloc.h"
#include "os/imports.h"
#include "report/output.h"

#include <errno.h>
#include <limits.h>
#include <memdebug/ckalloc.h>

/* The size of the header before a block of Tcl's threaded allocator, and its first byte. */
enum {
    TCL_HEADER_BYTES = 16,
    TCL_MAGIC = 0xef
};

static struct lock lock;
static atomic_bool sought; /* the search for Tcl is over, for now */
static atomic_bool redirectable;
static atomic_bool served;
static atomic_bool given_up;

/* Tcl's own functions. */
static struct {
    void *(*resize)(void *, unsigned);
    void (*release)(void *);
    memdebug_panic_handler *panic;
} tcl;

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
        redirectable = true;
    tcl.release(pointer);
}

/* A library that is static, or linked with -Bsymbolic, calls its allocator directly. One built with
 * TCL_MEM_DEBUG, whose blocks have other headers, drops a null pointer before it gets that far. */
static bool calls_can_be_redirected(void (*tcl_free)(void *))
{
    if (mdbg_redirect_function("TclpFree", (void *)receive_probe))
        tcl_free(NULL);
    if (!redirectable)
        mdbg_redirect_function("TclpFree", (void *)tcl.release);
    return redirectable;
}

/* Returns NULL, or what stands in the way. */
static const char *take_over(void)
{
    void (*get_version)(int *, int *, int *, int *) = function_of_tcl("Tcl_GetVersion");
    void (*tcl_free)(void *) = function_of_tcl("Tcl_Free");
    int major = 0;
    if (!get_version || !tcl_free)
        return "Tcl is not a shared library";
    if (detours() & DETOUR_PASS_THROUGH)
        return "another allocator has the heap";
    get_version(&major, NULL, NULL, NULL);
    if (major != 8)
        return "this is not Tcl 8";
    tcl.resize = function_of_tcl("TclpRealloc");
    tcl.release = function_of_tcl("TclpFree");
    tcl.panic = function_of_tcl("Tcl_Panic");
    if (!tcl.resize || !tcl.release || !tcl.panic || !calls_can_be_redirected(tcl_free))
        return "this Tcl is static, or was built with -Bsymbolic or TCL_MEM_DEBUG";
    for (size_t i = 0; i < COUNT_OF(redirections); i++) {
        if (mdbg_redirect_function(redirections[i].name, redirections[i].replacement))
            continue;
        /* Tcl may by now hold blocks that it could not free. */
        mdbg_notice("cannot redirect %s, since its module cannot be written to",
                    redirections[i].name);
        mdbg_abort();
    }
    served = true;
    return NULL;
}

/* Whoever `expects_tcl` may have loaded it since the first search, and is told of a failure. */
COLD static void seek_tcl(bool expects_tcl)
{
    mdbg_start();
    lock_take(&lock);
    if (!served && !given_up) {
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
    if (UNLIKELY(!served && !given_up))
        seek_tcl(true);
    return served;
}

bool mdbg_is_from_tcls_allocator(const void *pointer)
{
    uintptr_t address = (uintptr_t)pointer;
    struct slot slot;
    if (UNLIKELY(!sought))
        seek_tcl(false);
    if (!pointer || !redirectable)
        return false;
    if (!slot_at(address, &slot))
        return is_the_hosts(pointer);
    /* Tcl cuts its blocks from larger ones that it gets from malloc. */
    uintptr_t header = address - TCL_HEADER_BYTES;
    return block_state(slot.block) == BLOCK_LIVE && range_holds(extent_of(slot).body, header) &&
           *(const unsigned char *)pointer_to(header) == TCL_MAGIC;
}

void *mdbg_resize_through_tcl(void *old, size_t size)
{
    if (size <= UINT_MAX)
        return tcl.resize(old, (unsigned)size);
    errno = ENOMEM;
    return NULL;
}

void mdbg_free_through_tcl(void *pointer)
{
    tcl.release(pointer);
}

void mdbg_panic_through_tcl(const char *message)
{
    if (served)
        tcl.panic("%s", message);
}
