#include "api/observers.h"

#include "api/profile.h"
#include "api/watch.h"
#include "base/options.h"
#include "check/guards.h"
#include "heap/page_map.h"
#include "os/process.h"
#include "report/listing.h"
#include "report/output.h"

#include <signal.h>

static _Atomic(block_listener *) listener;

bool mdbg_blocks_are_traced(void)
{
    return mdbg_options.trace || listener;
}

void mdbg_observers_configure(void)
{
    detour_switch(DETOUR_OBSERVE, mdbg_blocks_are_traced() || mdbg_options.trace_on_at_malloc > 0 ||
                                      mdbg_options.break_on_malloc > 0 ||
                                      (detours() & DETOUR_WATCH) ||
                                      mdbg_options.profile != PROFILE_OFF);
}

void mdbg_listen_to_blocks(block_listener *new_listener)
{
    listener = new_listener;
    mdbg_observers_configure();
}

/* A threshold fires once. If it does, this says so in Tcl's words. */
static bool reaches(uint64_t *threshold, uint64_t number, const char *name)
{
    char buffer[80];
    struct text text = TEXT_IN(buffer);
    if (*threshold == 0 || number < *threshold ||
        __atomic_exchange_n(threshold, 0, __ATOMIC_RELAXED) == 0)
        return false;
    mdbg_text_add(&text, "reached malloc %s (%lu)\n", name, number);
    mdbg_flush_standard_output();
    mdbg_log(text_slice(&text));
    return true;
}

void mdbg_observe_adoption(const struct call *call, struct slot slot)
{
    struct block_facts block = mdbg_facts_of(slot);
    if (detours() & DETOUR_WATCH)
        mdbg_watch_block(block);
    if (block.series != SERIES_OWN || thread_is_busy())
        return;
    mdbg_profile_heap(block.number);
    if (reaches(&mdbg_options.trace_on_at_malloc, block.number, "trace enable point"))
        mdbg_options.trace = true;
    if (mdbg_options.trace)
        mdbg_trace_line("ckalloc", block.address, block.size, call->site);
    if (reaches(&mdbg_options.break_on_malloc, block.number, "break limit")) {
        mdbg_log(mdbg_slice("program will now enter C debugger\n"));
        (void)raise(SIGINT);
    }
}

void mdbg_observe_allocation(const struct call *call, uintptr_t address, size_t size)
{
    block_listener *listening = listener;
    struct slot slot;
    if (listening && !thread_is_busy())
        listening(call, false, address, size);
    if (live_block_at(address, &slot))
        mdbg_observe_adoption(call, slot);
}

void mdbg_observe_free(const struct call *call, struct slot slot)
{
    block_listener *listening = listener;
    struct block_facts block = mdbg_facts_of(slot);
    if (thread_is_busy())
        return;
    if (listening)
        listening(call, true, block.address, block.size);
    if (mdbg_options.trace && block.series == SERIES_OWN)
        mdbg_trace_line("ckfree", block.address, block.size, call->site);
}
