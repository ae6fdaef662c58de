/* Suppressions that name callers must match however long the run, so no allocation may take a fast
 * path and go without its stack. */
#include "call/budgets.h"
#include "call/mode.h"
#include "os/quick_unwind.h"
#include "report/suppressions.h"

DECLARE_MODE(stacks);

static bool configure(struct text *problem)
{
    (void)problem;
    mdbg_needs_whole_stacks = mdbg_suppressions_need_stacks();
    mdbg_switch_mode(&mdbg_stacks_mode, mdbg_needs_whole_stacks);
    return true;
}

const struct mode mdbg_stacks_mode = {.configure = configure, .started = mdbg_quick_unwind_start};
