/* Every mode, in the order in which their hooks run. */
#include "call/mode.h"

/* clang-format off */
#define MODES(MODE) \
    MODE(start_up) \
    MODE(accesses) \
    MODE(checkpoints) \
    MODE(validation) \
    MODE(faults) \
    MODE(fence) \
    MODE(watch) \
    MODE(mtrace) \
    MODE(profile) \
    MODE(trace) \
    MODE(stacks) \
    MODE(glibc_variables) \
    MODE(values)
/* clang-format on */

#define DECLARE(name) DECLARE_MODE(name);
#define LIST(name) &mdbg_##name##_mode,

MODES(DECLARE)
const struct mode *const mdbg_modes[] = {MODES(LIST) NULL};

_Static_assert(COUNT_OF(mdbg_modes) <= 29, "each mode needs a bit of mdbg_slow_path");
