/* The rewritten calls of <memdebug/calls.h> that allocate and free plain blocks. */
#include "api/host.h"
#include "api/resize.h"
#include "os/memory.h"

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
