#include "process/pass_through.h"

#include "os/imports.h"
#include "os/modules.h"
#include "report/unchecked.h"

const char *mdbg_reason_to_pass_through;

/* An instrumented library brings a second copy of the runtime into an instrumented program. Its
 * calls all go to the first copy, so the second never starts. */
bool mdbg_another_copy_comes_first(void)
{
    struct module ours;
    struct module first;
    void *function = mdbg_find_definition("memdebug_malloc", NULL).function;
    return function && mdbg_module_at((uintptr_t)function, &first) &&
           mdbg_module_at((uintptr_t)&mdbg_reason_to_pass_through, &ours) &&
           first.bias != ours.bias;
}

void mdbg_say_why_nothing_is_checked(void)
{
    /* RTLD_DEEPBIND starts the second copy after all. It passes calls to the first, which checks.
     */
    if (!mdbg_another_copy_comes_first())
        mdbg_report_unchecked(UNCHECKED_EVERYTHING, mdbg_reason_to_pass_through);
}
