/* Charging calls made inside xmalloc and its kind to the line that called the wrapper. */
#ifndef MDBG_API_WRAPPERS_H
#define MDBG_API_WRAPPERS_H

#include "heap/sites.h"

enum {
    MOST_OPEN_WRAPPERS = 8
};

/* A ring, so that entries which a longjmp left open are overwritten in time. */
struct open_wrappers {
    uint32_t depth;
    uint32_t callers[MOST_OPEN_WRAPPERS];
};

extern HIDDEN THREAD_LOCAL struct open_wrappers mdbg_open_wrappers;

uint32_t mdbg_charge_to_caller(uint32_t site);

ALWAYS_INLINE uint32_t site_charged_for(const void *place, int line)
{
    uint32_t site = site_of(place, line);
    return LIKELY(mdbg_open_wrappers.depth == 0) ? site : mdbg_charge_to_caller(site);
}

#endif
