#include "api/watch.h"

#include "api/crashes.h"
#include "base/options.h"
#include "check/guards.h"
#include "check/pointers.h"
#include "os/watchpoint.h"

#include <signal.h>
#include <string.h>

static struct {
    enum block_series series;
    uint64_t number; /* 0 if nothing is watched */
    ptrdiff_t offset;
    uintptr_t inverted_address; /* so that the leak scan does not take it for a pointer */
    bool has_hardware;
} watch;

static bool read_setting(const char *setting)
{
    uint64_t distance = 0;
    watch.series = SERIES_OWN;
    if (*setting == 'L' || *setting == 'C')
        watch.series = *setting++ == 'L' ? SERIES_LIBRARY : SERIES_CHUNK;
    size_t digits = strcspn(setting, "+-");
    const char *sign = setting + digits;
    if (!mdbg_slice_number((struct slice){setting, digits}, 10, &watch.number) ||
        watch.number == 0 || *sign == '\0' ||
        !mdbg_slice_number(mdbg_slice(sign + 1), 10, &distance) || distance > PTRDIFF_MAX)
        return false;
    watch.offset = *sign == '-' ? -(ptrdiff_t)distance : (ptrdiff_t)distance;
    return true;
}

bool mdbg_watch_configure(struct text *problem)
{
    static char probed;
    bool wanted = mdbg_options.watch[0] != '\0';
    bool valid = !wanted || read_setting(mdbg_options.watch);
    if (!valid)
        mdbg_text_add(problem,
                      "bad value '%s' for watch: expected BLOCK+OFFSET, such as 41+10 or 41-1",
                      mdbg_options.watch);
    if (!wanted || !valid)
        watch.number = 0;
    if (watch.number != 0 && !(detours() & DETOUR_WATCH)) {
        watch.has_hardware = mdbg_watchpoint_set((uintptr_t)&probed) && mdbg_catch_watchpoints();
        mdbg_watchpoint_clear();
    }
    detour_switch(DETOUR_WATCH, watch.number != 0);
    return valid;
}

bool mdbg_is_watched(enum block_series series, uint64_t number)
{
    return watch.number == number && watch.series == series;
}

void mdbg_watch_with_fence(struct arena *arena, struct request *request, size_t *least_alignment)
{
    if (watch.has_hardware || !mdbg_is_watched(request->own ? SERIES_OWN : SERIES_LIBRARY,
                                               arena_next_number(arena, request->own)))
        return;
    request->fence = watch.offset < 0 ? FENCE_BEFORE : FENCE_AFTER;
    if ((size_t)watch.offset >= request->size)
        *least_alignment = 1;
}

void mdbg_watch_block(struct block_facts block)
{
    uintptr_t address = block.address + (uintptr_t)watch.offset;
    bool in_use = !block.freed && (size_t)watch.offset < block.size;
    if (watch.has_hardware && mdbg_is_watched(block.series, block.number) && !in_use) {
        watch.inverted_address = ~address;
        mdbg_watchpoint_set(address);
    }
}

bool mdbg_watch_explain_hit(struct finding *finding)
{
    struct access access = {.address = ~watch.inverted_address, .kind = ACCESS_WRITE};
    struct slot slot;
    /* A watchpoint that traps before the write would trap again, so it is set again by the free. */
    mdbg_watchpoint_clear();
    if (mdbg_busy)
        return false;
    mdbg_diagnose_access(access, finding);
    if (finding->fault == FAULT_NONE ||
        !mdbg_is_watched(finding->block.series, finding->block.number))
        return false;
    if (slot_at(access.address, &slot))
        slot.block->status |= BLOCK_REPORTED;
    return true;
}
