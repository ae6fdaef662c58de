#include "compat/tcl_allocator.h"

#include "alloc/host.h"

#include <errno.h>
#include <limits.h>

/* The size of the header before a block of Tcl's threaded allocator, and its first byte. */
enum {
    TCL_HEADER_BYTES = 16,
    TCL_MAGIC = 0xef
};

struct tcl mdbg_tcl;

bool mdbg_is_from_tcls_allocator(const void *pointer)
{
    uintptr_t address = (uintptr_t)pointer;
    struct slot slot;
    if (!pointer || !mdbg_tcl.redirectable)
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
        return mdbg_tcl.resize(old, (unsigned)size);
    errno = ENOMEM;
    return NULL;
}

void mdbg_free_through_tcl(void *pointer)
{
    mdbg_tcl.release(pointer);
}

void mdbg_panic_through_tcl(const char *message)
{
    if (mdbg_tcl.served)
        mdbg_tcl.panic("%s", message);
}
