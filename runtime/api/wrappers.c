#include "api/wrappers.h"

#include "api/allocate.h"
#include "heap/page_map.h"

#include <memdebug/calls.h>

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
    return !(detours() & (DETOUR_START | DETOUR_PASS_THROUGH));
}

static uint32_t quiet_site_of(const char *file, int line)
{
    bool was_busy = busy_begin();
    uint32_t site = site_for_thread(file, line, was_busy);
    busy_end(was_busy);
    return site;
}

void memdebug_enter(const char *file, int line)
{
    if (!is_tracking())
        return;
    uint32_t site = quiet_site_of(file, line);
    mdbg_thread.wrappers.depth++;
    *open_caller(0) = site;
    update_quick_arena();
}

void memdebug_leave(const char *file, int line)
{
    uint32_t site = mdbg_thread.wrappers.depth > 0 ? quiet_site_of(file, line) : 0;
    for (uint32_t outwards = 0; outwards < open_count(); outwards++) {
        if (*open_caller(outwards) == site) {
            mdbg_thread.wrappers.depth -= outwards + 1;
            update_quick_arena();
            return;
        }
    }
}

void *memdebug_at(const char *file, int line, const volatile void *result)
{
    struct slot slot;
    memdebug_leave(file, line);
    /* If the wrapper's own calls were rewritten, they have charged the block already. */
    if (live_block_at((uintptr_t)result, &slot) && !mdbg_site(block_site(slot.block))->key.via) {
        struct call call = OWN_CALL(file, line, "wrapper");
        mdbg_call_locate(&call);
        mdbg_adopt(&call, slot);
    }
    return pointer_to((uintptr_t)result);
}
