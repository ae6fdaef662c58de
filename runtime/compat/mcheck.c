/* glibc's mcheck. The guards are always there, so this only decides who hears of damage. */
#include "compat/mcheck.h"

#include "access/units.h"
#include "alloc/host.h"
#include "base/options.h"
#include "check/guards.h"
#include "check/pointers.h"
#include "heap/records.h"
#include "heap/spans.h"
#include "os/process.h"
#include "process/heap_check.h"
#include "process/pass_through.h"
#include "process/start.h"
#include "report/output.h"

#include <memdebug/mcheck.h>
#include <memdebug/memdebug.h>

typedef void status_handler(enum mcheck_status status);

static atomic_bool enabled;
static _Atomic(status_handler *) handler;
static enum verdict verdict_without_handler = VERDICT_USUAL;

/* Blocks whose damage the handler has heard of, which is then no news at exit. */
static struct array told; /* of struct block_info, under the report lock */

static bool was_told(const struct block_info *block)
{
    bool found = false;
    lock_take(&mdbg_report_lock);
    const struct block_info *blocks = (const struct block_info *)told.items;
    for (size_t i = 0; i < told.count && !found; i++)
        found = blocks[i].address == block->address && blocks[i].number == block->number;
    lock_release(&mdbg_report_lock);
    return found;
}

static void remember(const struct block_info *block)
{
    lock_take(&mdbg_report_lock);
    struct block_info *added = was_told(block) ? NULL : mdbg_array_push(&told, sizeof *added);
    if (added)
        *added = *block;
    lock_release(&mdbg_report_lock);
}

static bool has_damaged_tail(const struct block_info *block)
{
    struct slot slot;
    return block->series != SERIES_CHUNK && live_block_at(block->address, &slot) &&
           !mdbg_all_bytes_are(high_guard_of(extent_of(slot)), GUARD_BYTE);
}

/* MCHECK_OK for the errors that glibc has no word for. */
static enum mcheck_status status_of(const struct finding *finding)
{
    bool writes = finding->access.kind == ACCESS_WRITE;
    switch (finding->fault) {
    case FAULT_HIGH_GUARD:
        return MCHECK_TAIL;
    case FAULT_LOW_GUARD:
        return has_damaged_tail(&finding->block) ? MCHECK_TAIL : MCHECK_HEAD;
    case FAULT_PAST_END:
        return writes ? MCHECK_TAIL : MCHECK_OK;
    case FAULT_BEFORE_START:
        return writes ? MCHECK_HEAD : MCHECK_OK;
    case FAULT_DOUBLE_FREE:
        return MCHECK_FREE;
    case FAULT_FREE_INSIDE:
    case FAULT_FREE_STACK:
    case FAULT_FREE_STATIC:
    case FAULT_FREE_WILD:
        return MCHECK_HEAD;
    default:
        return MCHECK_OK;
    }
}

static void print_default_message(enum mcheck_status status)
{
    static const char *const messages[] = {
        [MCHECK_FREE] = "block freed twice\n",
        [MCHECK_HEAD] = "memory clobbered before allocated block\n",
        [MCHECK_TAIL] = "memory clobbered past end of allocated block\n"};
    if (!thread_is_busy())
        mdbg_flush_standard_output();
    mdbg_log(mdbg_slice(messages[status]));
}

static enum verdict intercept(const struct finding *finding)
{
    enum mcheck_status status = enabled ? status_of(finding) : MCHECK_OK;
    status_handler *chosen = handler;
    if (status == MCHECK_OK)
        return verdict_without_handler;
    if (finding->at_exit && was_told(&finding->block))
        return VERDICT_HANDLED;
    /* At exit the program has finished listening to its handler. */
    if (chosen && !finding->at_exit) {
        if (found_after_the_fact(finding))
            remember(&finding->block);
        chosen(status);
        return VERDICT_HANDLED;
    }
    if (verdict_without_handler == VERDICT_USUAL || verdict_without_handler == VERDICT_CONTINUE)
        print_default_message(status);
    return verdict_without_handler;
}

void mdbg_mcheck_set_verdict(enum verdict verdict)
{
    verdict_without_handler = verdict;
    mdbg_error_interceptor = intercept;
}

static int enable(status_handler *chosen)
{
    mdbg_start();
    if (slow_reasons() & SLOW_PASS_THROUGH) {
        mdbg_say_why_nothing_is_checked();
        return -1;
    }
    if (chosen)
        mdbg_expect_deliberate_damage();
    handler = chosen;
    enabled = true;
    mdbg_error_interceptor = intercept;
    return 0;
}

static void forget_report(struct slot slot, void *unused)
{
    (void)unused;
    if (slot.block->status & BLOCK_REPORTED)
        slot.block->status &= ~(uint32_t)BLOCK_REPORTED;
}

/* A report is made once, but a handler hears of the same damage at each check. */
static void forget_reports_to_handler(void)
{
    if (!handler)
        return;
    bool was_busy = heap_hold();
    mdbg_each_live_block(forget_report, NULL);
    heap_release(was_busy);
}

static void check_all(const struct call *call)
{
    forget_reports_to_handler();
    /* Tracking written pages would pass over damage that has been seen before. */
    if (mdbg_validate_now(call, handler ? ENGINE_SCAN : mdbg_options.engine) > 0 &&
        !mdbg_options.validate)
        forget_reports_to_handler();
}

static enum mcheck_status probe(const struct call *call, uintptr_t address)
{
    struct finding finding;
    struct slot slot;
    if (!live_block_at(address, &slot)) {
        mdbg_diagnose_free(address, &finding);
        finding.access.function = call->function;
    } else if (!mdbg_describe_damage(slot, &finding)) {
        return MCHECK_OK;
    }
    enum mcheck_status status = status_of(&finding);
    if (handler || !found_after_the_fact(&finding))
        mdbg_raise(call, &finding);
    else
        mdbg_raise_damage_at(call, address);
    return status;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
WEAK int mcheck(status_handler *chosen)
{
    return enable(chosen);
}

WEAK int mcheck_pedantic(status_handler *chosen)
{
    return enable(chosen) == 0 ? memdebug_set_options("validate=on") : -1;
}

WEAK void mcheck_check_all(void)
{
    struct call call = LIBRARY_CALL("mcheck_check_all");
    if (mdbg_call_locate(&call) && !thread_is_busy())
        check_all(&call);
}

WEAK enum mcheck_status mprobe(void *pointer)
{
    struct call call = LIBRARY_CALL("mprobe");
    if (!mdbg_call_locate(&call) || !enabled || thread_is_busy() ||
        (pointer && is_the_hosts(pointer)))
        return MCHECK_DISABLED;
    if (pointer)
        return probe(&call, (uintptr_t)pointer);
    check_all(&call);
    return MCHECK_OK;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
