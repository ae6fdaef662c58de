#include "api/watch.h"

#include "api/crashes.h"
#include "api/pools.h"
#include "base/options.h"
#include "check/pointers.h"
#include "os/watchpoint.h"
#include "report/wording.h"

#include <signal.h>
#include <string.h>

static struct {
    enum block_series series;
    uint64_t number; /* 0 if nothing is watched */
    ptrdiff_t offset;
    uintptr_t inverted_address; /* so that the leak scan does not take it for a pointer */
    bool has_hardware;
    bool suspended; /* by a write that was allowed */
} watch;

static bool read_setting(const char *setting)
{
    uint64_t distance = 0;
    watch.series = mdbg_series_of_prefix(*setting);
    setting += watch.series != SERIES_OWN;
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

    bool wanted = mdbg_options.watch[0] != '\0';
    bool valid = !wanted || read_setting(mdbg_options.watch);
    if (!valid)
        mdbg_text_add(problem,
                      "bad value '%s' for watch: expected BLOCK+OFFSET, such as 41+10 or 41-1",
                      mdbg_options.watch);
    if (!wanted || !valid)
        watch.number = 0;
    if (watch.number != 0 && !(detours() & DETOUR_WATCH))
        watch.has_hardware = mdbg_has_watchpoints() && mdbg_catch_watchpoints();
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
    bool in_use = !block.freed && block.series != SERIES_RANGE && (size_t)watch.offset < block.size;
    bool due = mdbg_is_watched(block.series, block.number) && !in_use;
    if (!watch.has_hardware ||
        !(__atomic_exchange_n(&watch.suspended, false, __ATOMIC_RELAXED) || due))
        return;
    if (due)
        watch.inverted_address = ~(block.address + (uintptr_t)watch.offset);
    mdbg_watchpoint_set(~watch.inverted_address);
}

bool mdbg_watch_explain_hit(struct finding *finding)
{
    struct access access = {.address = ~watch.inverted_address, .kind = ACCESS_WRITE};
    struct slot slot;
    /* Where it traps before the write, it would trap again. */
    mdbg_watchpoint_clear();
    finding->fault = FAULT_NONE;
    if (!thread_is_busy())
        mdbg_explain_access(access, finding);
    /* An allocator may open a chunk's bytes, write, and close them again. A block's stay closed. */
    watch.suspended =
        finding->fault == FAULT_NONE && (thread_is_busy() || watch.series >= SERIES_CHUNK);
    if (finding->fault == FAULT_NONE || finding->block.series >= SERIES_CHUNK)
        return finding->fault != FAULT_NONE;
    if (!mdbg_is_watched(finding->block.series, finding->block.number) ||
        !slot_at(access.address, &slot))
        return false;
    slot.block->status |= BLOCK_REPORTED;
    return true;
}
