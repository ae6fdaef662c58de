#include "access/units.h"

#include "access/loans.h"
#include "alloc/host.h"
#include "arrays/lookup.h"
#include "base/options.h"
#include "call/mode.h"
#include "crossings/gates.h"
#include "interpose/takeover.h"
#include "os/modules.h"
#include "pools/closed_map.h"
#include "process/crashes.h"
#include "process/start.h"
#include "report/output.h"
#include "report/unchecked.h"

DECLARE_MODE(accesses);

static atomic_bool tests_damage;
static bool sets_options;
static uintptr_t bypassed_module; /* its bias, plus one */

static bool checks_are_on(void)
{
    return mdbg_options.accesses != ACCESSES_OFF && !(slow_reasons() & SLOW_PASS_THROUGH);
}

/* A module's units come one after another, and one search serves them all. */
static void bypass_short_tests(struct memdebug_unit *unit)
{
    struct module module = {0};
    mdbg_module_at((uintptr_t)unit, &module);
    unit->memdebug_traits &= ~MEMDEBUG_UNIT_HAS_SHORT_TESTS;
    if (module.bias + 1 == bypassed_module)
        return;
    bypassed_module = module.bias + 1;
    if (!mdbg_bypass_short_tests((uintptr_t)unit) && checks_are_on())
        mdbg_report_unchecked(UNCHECKED_POOL_ACCESSES,
                              "the program's code cannot be made writable");
}

static void set_up(struct memdebug_unit *unit)
{
    bool on = checks_are_on();
    /* Memcheck would complain of a branch on a byte that was never set. */
    bool always_asks = on ? mdbg_closed_map != NULL : mdbg_is_under_valgrind();
    void (*ignore)(void) = mdbg_is_under_valgrind() ? mdbg_valgrind_entry : mdbg_ignore_entry;
    unit->memdebug_ask = on ? mdbg_ask_entry : ignore;
    unit->memdebug_check = on ? mdbg_check_entry : NULL;
    unit->memdebug_cross = mdbg_cross_entry;
    memset(unit->memdebug_loan_gates, on ? LOAN_GATE_AT_START : 0, unit->memdebug_loan_count);
    unit->memdebug_mask = always_asks ? 0 : MEMDEBUG_FILL_MASK;
    if (always_asks && (unit->memdebug_traits & MEMDEBUG_UNIT_HAS_SHORT_TESTS))
        bypass_short_tests(unit);
}

static void follow_checks(void)
{
    bool on = checks_are_on() && mdbg_units.memdebug_next != &mdbg_units;
    mdbg_print_crashes(on);
    mdbg_arrays_are_checked = on;
    /* To be of use when validation starts, crossings must have been followed since main began. */
    bool may_validate = mdbg_options.validate || mdbg_options.validate_from > 0 || sets_options;
    if (on && may_validate && mdbg_options.engine == ENGINE_AUTO && !mdbg_is_guest)
        mdbg_follow_crossings();
    if (!on || mdbg_layout.keeps_freed_byte)
        return;
    /* A look at a freed block must find the usual fill, whatever MALLOC_PERTURB_ asks for. */
    bool was_busy = heap_hold();
    mdbg_layout.keeps_freed_byte = true;
    if (byte_of(mdbg_layout.freed_pattern) != FREED_BYTE)
        mdbg_layout_set_fills(byte_of(mdbg_layout.new_pattern), FREED_BYTE);
    heap_release(was_busy);
}

void mdbg_units_update(void)
{
    lock_take(&mdbg_report_lock);
    EACH_UNIT (unit)
        set_up(unit);
    follow_checks();
    lock_release(&mdbg_report_lock);
}

void memdebug_add_unit(struct memdebug_unit *unit)
{
    mdbg_start();
    lock_take(&mdbg_report_lock);
    unit->memdebug_next = &mdbg_units;
    unit->memdebug_previous = mdbg_units.memdebug_previous;
    mdbg_units.memdebug_previous->memdebug_next = unit;
    mdbg_units.memdebug_previous = unit;
    if (unit->memdebug_traits & MEMDEBUG_UNIT_TESTS_DAMAGE)
        mdbg_expect_deliberate_damage();
    sets_options |= (unit->memdebug_traits & MEMDEBUG_UNIT_SETS_OPTIONS) != 0;
    set_up(unit);
    mdbg_gates_add(unit);
    follow_checks();
    lock_release(&mdbg_report_lock);
}

void memdebug_remove_unit(struct memdebug_unit *unit)
{
    if (!unit->memdebug_next)
        return;
    lock_take(&mdbg_report_lock);
    unit->memdebug_next->memdebug_previous = unit->memdebug_previous;
    unit->memdebug_previous->memdebug_next = unit->memdebug_next;
    unit->memdebug_next = unit->memdebug_previous = NULL;
    bypassed_module = 0;
    mdbg_gates_remove();
    lock_release(&mdbg_report_lock);
}

void mdbg_expect_deliberate_damage(void)
{
    tests_damage = true;
}

bool mdbg_damage_may_be_deliberate(void)
{
    return tests_damage && mdbg_options.accesses == ACCESSES_AUTO;
}

static bool configure(struct text *problem)
{
    (void)problem;
    mdbg_loans_start();
    mdbg_units_update();
    return true;
}

const struct mode mdbg_accesses_mode = {.configure = configure, .pools_started = mdbg_units_update};
