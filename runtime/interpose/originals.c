#include "interpose/originals.h"

#include "os/imports.h"

#include <errno.h>
#include <stdatomic.h>

struct originals *mdbg_originals(void)
{
    static struct originals originals;
    static atomic_bool found;
    if (!found) {
#define FIND(name) originals.of_##name = mdbg_find_next_definition(#name);
        EACH_ORIGINAL(FIND)
        found = true;
    }
    return &originals;
}

void mdbg_redirect(const char *name, void *stand_in, void **original)
{
    void *function = *original ? NULL : mdbg_find_definition(name, stand_in).function;
    if (function) {
        *original = function;
        mdbg_redirect_function(name, stand_in);
    }
}

long mdbg_result_with_errno(long result)
{
    enum {
        HIGHEST_ERRNO = 4095
    };
    if (result >= 0 || result < -HIGHEST_ERRNO)
        return result;
    errno = (int)-result;
    return -1;
}
