/* Charging calls made inside xmalloc and its kind to the line that called the wrapper. */
#ifndef MDBG_CALL_WRAPPERS_H
#define MDBG_CALL_WRAPPERS_H

#include "heap/thread.h"

void mdbg_enter_wrapper(const char *file, int line);
void mdbg_leave_wrapper(const char *file, int line);

uint32_t mdbg_charge_to_caller(uint32_t site);

ALWAYS_INLINE uint32_t site_charged_for(uint32_t site)
{
    return LIKELY(mdbg_thread.wrappers.depth == 0) ? site : mdbg_charge_to_caller(site);
}

#endif
