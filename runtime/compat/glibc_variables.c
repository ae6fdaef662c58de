/* What glibc's heap takes from the environment and from -lmcheck at start-up. */
#include "alloc/host.h"
#include "call/mode.h"
#include "compat/mcheck.h"
#include "compat/numbers.h"
#include "os/process.h"
#include "report/notices.h"

#include <memdebug/ckalloc.h>

/* glibc's libmcheck.a is one object, which points this at a call of mcheck. */
extern void (*initialize_hook)(void) __asm__("__malloc_initialize_hook") WEAK;

DECLARE_MODE(glibc_variables);

/* With this, any static link that takes the heap takes all of it, for its libraries' sake. */
__attribute__((used)) static int (*const command)(const char *) = memdebug_memory;

static bool read_variable(const char *name, uint64_t *number)
{
    const char *value = mdbg_environment(name);
    if (!value)
        return false;
    if (read_integer(value, number))
        return true;
    /* Not fatal, as a bad option is: the variable may be meant for other programs. */
    mdbg_notice("ignoring %s=%s, which is not a whole number", name, value);
    return false;
}

static enum verdict verdict_for(uint64_t action)
{
    enum {
        PRINTS = 1,
        ABORTS = 2
    };
    if (action & PRINTS)
        return action & ABORTS ? VERDICT_USUAL : VERDICT_CONTINUE;
    return action & ABORTS ? VERDICT_ABORT : VERDICT_HANDLED;
}

static void started(void)
{
    uint64_t number;
    if (slow_reasons() & SLOW_PASS_THROUGH)
        return;
    if (read_variable("MALLOC_CHECK_", &number))
        mdbg_mcheck_set_verdict(verdict_for(number));
    if (read_variable("MALLOC_PERTURB_", &number) && (unsigned char)number != 0) {
        bool was_busy = heap_hold();
        mdbg_layout_set_fills((unsigned char)~number, (unsigned char)number);
        mdbg_layout.fills_whole_blocks = true;
        heap_release(was_busy);
    }
    if (!mdbg_is_guest && &initialize_hook && initialize_hook)
        initialize_hook();
}

const struct mode mdbg_glibc_variables_mode = {.started = started};
