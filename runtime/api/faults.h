/* Making allocations of rewritten code fail, as the fail_ options ask. */
#ifndef MDBG_API_FAULTS_H
#define MDBG_API_FAULTS_H

#include "api/call.h"
#include "base/text.h"

bool mdbg_faults_configure(struct text *problem);
void mdbg_faults_after_fork(void);

/* Whether fail_files lets allocations in a site's file fail. */
bool mdbg_site_may_fail(const struct site *site);

bool mdbg_fault_strikes(const struct call *call, size_t size);

/* Counts an allocation that is about to be made, and says whether it must fail instead. */
static inline bool fault_strikes(const struct call *call, size_t size)
{
    return (detours() & DETOUR_FAULTS) && call->own && !thread_is_busy() &&
           mdbg_fault_strikes(call, size);
}

#endif
