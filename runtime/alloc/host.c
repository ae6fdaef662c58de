#include "alloc/host.h"

#include <errno.h>

struct host mdbg_host;
bool mdbg_is_guest;
bool mdbg_program_defines[STAND_IN_COUNT];

static void *lacking(void)
{
    errno = ENOMEM;
    return NULL;
}

void *mdbg_host_allocate(struct request request)
{
    if (request.alignment > 0)
        return mdbg_host.allocate_aligned
                   ? mdbg_host.allocate_aligned(request.alignment, request.size)
                   : lacking();
    if (request.zeroed && mdbg_host.allocate_zeroed)
        return mdbg_host.allocate_zeroed(1, request.size);
    void *block = mdbg_host.allocate ? mdbg_host.allocate(request.size) : lacking();
    return block && request.zeroed ? memset(block, 0, request.size) : block;
}

void *mdbg_host_resize(void *old, size_t size)
{
    return mdbg_host.resize ? mdbg_host.resize(old, size) : lacking();
}

void mdbg_host_free(void *pointer)
{
    if (mdbg_host.release)
        mdbg_host.release(pointer);
}

size_t mdbg_host_usable_size(void *pointer)
{
    return mdbg_host.usable_size ? mdbg_host.usable_size(pointer) : 0;
}
