#include "call/wrappers.h"

#include "call/call.h"

static uint32_t *open_caller(uint32_t outwards)
{
    return &mdbg_thread.wrappers
                .callers[(mdbg_thread.wrappers.depth - 1 - outwards) % MOST_OPEN_WRAPPERS];
}

static uint32_t open_count(void)
{
    return (uint32_t)min_size(mdbg_thread.wrappers.depth, MOST_OPEN_WRAPPERS);
}

/* The names must match, since a wrapper's arguments and callbacks also run while it is open. */
uint32_t mdbg_charge_to_caller(uint32_t site)
{
    const char *function = mdbg_site(site)->key.function;
    uint32_t caller = 0;
    for (uint32_t outwards = 0; function && outwards < open_count(); outwards++) {
        const struct site *open = mdbg_site(*open_caller(outwards));
        if (open->key.wrapper != function)
            break;
        caller = open->id;
        function = open->key.function;
    }
    return caller == 0 ? site : mdbg_site_through_wrapper(caller, site);
}

static bool is_tracking(void)
{
    return !(slow_reasons() & (SLOW_START | SLOW_PASS_THROUGH));
}

static uint32_t quiet_site_of(const char *file, int line)
{
    bool was_busy = busy_begin();
    uint32_t site = site_for_thread(file, line, was_busy);
    busy_end(was_busy);
    return site;
}

void mdbg_enter_wrapper(const char *file, int line)
{
    if (!is_tracking())
        return;
    uint32_t site = quiet_site_of(file, line);
    mdbg_thread.wrappers.depth++;
    *open_caller(0) = site;
    update_fast_arena();
}

void mdbg_leave_wrapper(const char *file, int line)
{
    uint32_t site = mdbg_thread.wrappers.depth > 0 ? quiet_site_of(file, line) : 0;
    for (uint32_t outwards = 0; outwards < open_count(); outwards++) {
        if (*open_caller(outwards) == site) {
            mdbg_thread.wrappers.depth -= outwards + 1;
            update_fast_arena();
            return;
        }
    }
}
