/* Charging calls made inside xmalloc and its kind to the line that called the wrapper. */
#ifndef MDBG_API_WRAPPERS_H
#define MDBG_API_WRAPPERS_H

#include "heap/thread.h"

uint32_t mdbg_charge_to_caller(uint32_t site);

ALWAYS_INLINE uint32_t site_charged_for(uint32_t site)
{
    return LIKELY(mdbg_thread.wrappers.depth == 0) ? site : mdbg_charge_to_caller(site);
}

#endif
