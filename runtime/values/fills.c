/* The mode that chooses what unset variables and new blocks hold. */
#include "base/options.h"
#include "base/site_table.h"
#include "call/mode.h"
#include "process/start.h"
#include "values/doubts.h"
#include "values/origins.h"
#include "values/tallies.h"

#include <limits.h>

DECLARE_MODE(values);

static atomic_bool has_units;
static bool has_plan;

/* The checks know only our own fill, whatever MALLOC_PERTURB_ asks for. */
static void keep_heap_fill(void)
{
    if (!(has_units || has_plan) || !mdbg_options.values)
        return;
    bool was_busy = heap_hold();
    mdbg_layout.new_pattern = vector_of(fill_of_this_run());
    mdbg_layout.large_fill = has_units ? 4 * MIB : 0;
    heap_release(was_busy);
}

static unsigned char fill_of_variable(const struct memdebug_values *unit, size_t variable)
{
    if (mdbg_values_round < ROUND_OF_FIRST_TAG)
        return fill_of_this_run();
    const unsigned char *record = record_at(unit, unit->memdebug_use_count + variable);
    bool was_busy = busy_begin();
    unsigned char tag = mdbg_tag_of(mdbg_site_in_table(record), site_text(record));
    busy_end(was_busy);
    return tag;
}

void memdebug_add_values(struct memdebug_values *unit)
{
    mdbg_start();
    if (slow_reasons() & SLOW_PASS_THROUGH)
        return;
    if (!atomic_exchange(&has_units, true))
        keep_heap_fill();
    for (size_t i = 0; i < unit->memdebug_variable_count; i++)
        unit->memdebug_variable_fills[i] = fill_of_variable(unit, i) * (UINT64_MAX / 0xff);
    /* Each use asks once, and goes on asking if it is watched. */
    for (size_t i = 0; has_plan && i < unit->memdebug_use_count; i++)
        unit->memdebug_use_limits[i] = UINT_MAX;
    unit->memdebug_doubt = mdbg_doubt;
    unit->memdebug_ask = mdbg_doubt_entry;
}

static bool configure(struct text *problem)
{
    if (has_plan || mdbg_options.values_plan[0] == '\0')
        return true;
    has_plan = mdbg_read_plan(mdbg_options.values_plan, problem);
    mdbg_switch_mode(&mdbg_values_mode, mdbg_values_round >= ROUND_OF_FIRST_TAG);
    keep_heap_fill();
    return has_plan;
}

/* realloc always moves here, and copies the old bytes afterwards. */
static void tag_block(const struct call *call, uintptr_t address, size_t size)
{
    unsigned char *bytes = pointer_to(address);
    if (!bytes || size == 0 || bytes[0] != NEW_BYTE)
        return;
    bool was_busy = busy_begin();
    unsigned char tag = mdbg_tag_of(call->site, NULL);
    busy_end(was_busy);
    for (size_t i = 0; i < size && bytes[i] == NEW_BYTE; i++)
        bytes[i] = tag;
}

const struct mode mdbg_values_mode = {.configure = configure,
                                      .started = keep_heap_fill,
                                      .after_fork = mdbg_forget_counts,
                                      .at_exit = mdbg_write_counts,
                                      .allocated = tag_block,
                                      .forbids_resize_in_place = mdbg_always_move};
