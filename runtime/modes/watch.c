/* The watch option: stopping at the write that damages one byte of one block, with a hardware
 * watchpoint or else with a fence on that block. */
#include "base/options.h"
#include "call/errors.h"
#include "call/mode.h"
#include "check/pointers.h"
#include "interpose/signal_masks.h"
#include "os/memory.h"
#include "os/watchpoint.h"
#include "pools/requests.h"
#include "process/crashes.h"
#include "report/wording.h"

#include <signal.h>
#include <string.h>

DECLARE_MODE(watch);

static struct {
    enum block_series series;
    uint64_t number; /* 0 if nothing is watched */
    ptrdiff_t offset;
    uintptr_t inverted_address; /* so that the leak scan does not take it for a pointer */
    int value;                  /* of the byte when the watchpoint was set; -1 if unknown */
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

static bool is_watched(enum block_series series, uint64_t number)
{
    return watch.number == number && watch.series == series;
}

static bool is_next_to_watch(bool own, uint64_t number)
{
    return is_watched(own ? SERIES_OWN : SERIES_LIBRARY, number);
}

static void fence_if_need_be(struct request *request, uint64_t number)
{
    if (watch.has_hardware || !is_next_to_watch(request->own, number))
        return;
    request->fence = watch.offset < 0 ? FENCE_BEFORE : FENCE_AFTER;
    request->fence_alignment = (size_t)watch.offset >= request->size ? 1 : BLOCK_ALIGNMENT;
}

static int watched_value(void)
{
    uintptr_t address = ~watch.inverted_address;
    return mdbg_readable(address) ? *(const volatile uint8_t *)pointer_to(address) : -1;
}

static void watch_if_due(struct block_info block)
{
    bool in_use = !block.freed && block.series != SERIES_RANGE && (size_t)watch.offset < block.size;
    bool due = is_watched(block.series, block.number) && !in_use;
    if (!watch.has_hardware ||
        !(__atomic_exchange_n(&watch.suspended, false, __ATOMIC_RELAXED) || due))
        return;
    if (due)
        watch.inverted_address = ~(block.address + (uintptr_t)watch.offset);
    watch.value = watched_value();
    mdbg_watchpoint_set(~watch.inverted_address);
}

static void watch_new_block(const struct call *call, struct block_info block)
{
    (void)call;
    mdbg_expect_faults_if_fenced(block.address);
    watch_if_due(block);
}

/* Ends the watch. False if the write was allowed. */
static bool explain_hit(struct finding *finding)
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
    if (!is_watched(finding->block.series, finding->block.number) ||
        !slot_at(access.address, &slot))
        return false;
    slot.block->status |= BLOCK_REPORTED;
    return true;
}

static bool on_trap(const struct signal_event *event)
{
    struct finding finding;
    struct registers registers = event->registers;
    if (!event->from_watchpoint)
        return mdbg_on_fatal_signal(event);
    /* Some processors also trap for the bytes that a masked store leaves out, as in memset. */
    if (WATCHPOINTS_TRAP_AFTER_THE_WRITE && watch.value >= 0 && watched_value() == watch.value)
        return true;
    registers.interrupted = !WATCHPOINTS_TRAP_AFTER_THE_WRITE;
    if (explain_hit(&finding) && !mdbg_report_at(registers, &finding))
        mdbg_abort();
    return true;
}

static bool configure(struct text *problem)
{
    bool wanted = mdbg_options.watch[0] != '\0';
    bool valid = !wanted || read_setting(mdbg_options.watch);
    if (!valid)
        mdbg_text_add(problem,
                      "bad value '%s' for watch: expected BLOCK+OFFSET, such as 41+10 or 41-1",
                      mdbg_options.watch);
    if (!wanted || !valid)
        watch.number = 0;
    bool was_on = mdbg_switch_mode(&mdbg_watch_mode, watch.number != 0);
    if (watch.number != 0 && !was_on)
        watch.has_hardware = mdbg_has_watchpoints() && mdbg_catch_signal(SIGTRAP, on_trap);
    if (watch.number != 0)
        mdbg_keep_unblocked_in_handlers(watch.has_hardware ? SIGTRAP : SIGSEGV);
    return valid;
}

const struct mode mdbg_watch_mode = {.configure = configure,
                                     .block_added = watch_new_block,
                                     .shape_request = fence_if_need_be,
                                     .forbids_resize_in_place = is_next_to_watch,
                                     .bounds_changed = watch_if_due};
