/* Tcl's options for following a run: trace, trace_on_at_malloc and break_on_malloc. */
#include "base/options.h"
#include "call/mode.h"
#include "os/process.h"
#include "report/listing.h"
#include "report/output.h"

#include <signal.h>

DECLARE_MODE(trace);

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

static void trace_allocation(const struct call *call, struct block_info block)
{
    if (block.series != SERIES_OWN || thread_is_busy())
        return;
    if (reaches(&mdbg_options.trace_on_at_malloc, block.number, "trace enable point"))
        mdbg_options.trace = true;
    if (mdbg_options.trace)
        mdbg_trace_line("ckalloc", block.address, block.size, call->site);
    if (reaches(&mdbg_options.break_on_malloc, block.number, "break limit")) {
        mdbg_log(mdbg_slice("program will now enter C debugger\n"));
        (void)raise(SIGINT);
    }
}

static void trace_free(const struct call *call, struct block_info block)
{
    if (mdbg_options.trace && block.series == SERIES_OWN)
        mdbg_trace_line("ckfree", block.address, block.size, call->site);
}

static bool moves_while_tracing(bool own, uint64_t number)
{
    return mdbg_options.trace && mdbg_always_move(own, number);
}

static bool configure(struct text *problem)
{
    (void)problem;
    mdbg_switch_mode(&mdbg_trace_mode, mdbg_options.trace || mdbg_options.trace_on_at_malloc > 0 ||
                                           mdbg_options.break_on_malloc > 0);
    return true;
}

const struct mode mdbg_trace_mode = {.configure = configure,
                                     .block_added = trace_allocation,
                                     .freeing = trace_free,
                                     .forbids_resize_in_place = moves_while_tracing};
