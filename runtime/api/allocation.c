/* The calls of <memdebug/calls.h>, but for those that return a new string. */
#include "alloc/host.h"
#include "alloc/resize.h"
#include "base/options.h"
#include "call/wrappers.h"
#include "os/memory.h"
#include "process/exit.h"

#include <memdebug/calls.h>
#include <stdlib.h>

void *memdebug_malloc(const char *file, int line, size_t size)
{
    return allocate(OWN_CALL(file, line, "malloc"), size, false);
}

void *memdebug_calloc(const char *file, int line, size_t count, size_t size)
{
    return allocate(OWN_CALL(file, line, "calloc"), array_size(count, size), true);
}

void *memdebug_realloc(const char *file, int line, void *old, size_t size)
{
    return resize(OWN_CALL(file, line, "realloc"), old, size);
}

void *memdebug_reallocarray(const char *file, int line, void *old, size_t count, size_t size)
{
    if (mdbg_program_defines[STAND_IN_REALLOCARRAY])
        return reallocarray(old, count, size);
    return resize(OWN_CALL(file, line, "reallocarray"), old, array_size(count, size));
}

void memdebug_free(const char *file, int line, void *pointer)
{
    release(OWN_CALL(file, line, "free"), pointer);
}

void *memdebug_aligned_alloc(const char *file, int line, size_t alignment, size_t size)
{
    if (mdbg_program_defines[STAND_IN_ALIGNED_ALLOC])
        return aligned_alloc(alignment, size);
    return mdbg_aligned_alloc(OWN_CALL(file, line, "aligned_alloc"), alignment, size);
}

int memdebug_posix_memalign(const char *file, int line, void **result, size_t alignment,
                            size_t size)
{
    if (mdbg_program_defines[STAND_IN_POSIX_MEMALIGN])
        return posix_memalign(result, alignment, size);
    return mdbg_posix_memalign(OWN_CALL(file, line, "posix_memalign"), result, alignment, size);
}

void *memdebug_memalign(const char *file, int line, size_t alignment, size_t size)
{
    return mdbg_memalign(OWN_CALL(file, line, "memalign"), alignment, size);
}

void *memdebug_valloc(const char *file, int line, size_t size)
{
    return mdbg_memalign(OWN_CALL(file, line, "valloc"), mdbg_page_size(), size);
}

void *memdebug_pvalloc(const char *file, int line, size_t size)
{
    return mdbg_pvalloc(OWN_CALL(file, line, "pvalloc"), size);
}

void memdebug_enter(const char *file, int line)
{
    mdbg_enter_wrapper(file, line);
}

void memdebug_leave(const char *file, int line)
{
    mdbg_leave_wrapper(file, line);
}

void *memdebug_at(const char *file, int line, const volatile void *result)
{
    struct slot slot;
    mdbg_leave_wrapper(file, line);
    /* If the wrapper's own calls were rewritten, they have charged the block already. */
    if (live_block_at((uintptr_t)result, &slot) && !mdbg_site(block_site(slot.block))->key.via) {
        struct call call = OWN_CALL(file, line, "wrapper");
        mdbg_call_locate_for_block(&call);
        mdbg_adopt(&call, slot);
    }
    return pointer_to((uintptr_t)result);
}

void memdebug_register_sites(const struct memdebug_site *sites, size_t count)
{
    bool wanted = (slow_reasons() & SLOW_START) || mdbg_options.profile != PROFILE_OFF;
    mdbg_has_rewritten_code = true;
    for (size_t i = 0; i < count; i++) {
        struct call call = OWN_CALL(sites[i].memdebug_file, sites[i].memdebug_line, "");
        if (!wanted || !mdbg_call_locate(&call))
            return;
        mdbg_site(call.site)->registered = true;
    }
}
