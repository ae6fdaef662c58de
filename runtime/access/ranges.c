#include "access/ranges.h"

#include "access/loans.h"
#include "call/errors.h"
#include "check/guards.h"
#include "crossings/threads.h"
#include "heap/intern.h"

/* When the program goes on after errors, a loop would repeat the same one without end. */
static bool is_repeat(const struct call *call, const struct finding *finding)
{
    struct seen {
        uint64_t key[4];
        bool before;
    } key = {{finding->fault, call->site, finding->block.address, finding->block.number}, false};
    bool was_busy = busy_begin();
    struct seen *seen = mdbg_intern(&key, sizeof key.key, sizeof key);
    busy_end(was_busy);
    return seen && __atomic_exchange_n(&seen->before, true, __ATOMIC_RELAXED);
}

void mdbg_raise_once(struct call *call, struct finding *finding)
{
    finding->access.function = call->function;
    mdbg_cancel_loans();
    if (!mdbg_call_locate(call))
        return;
    /* The line of a faulty access is the one to mend, even inside a wrapper. */
    const struct site *inner = mdbg_site(call->site)->key.via;
    call->site = inner ? inner->id : call->site;
    if (!is_repeat(call, finding))
        mdbg_raise(call, finding);
}

/* The write is about to happen, and its damage needs no second report. */
static void excuse_damage(struct access access)
{
    struct slot slot;
    if (access.kind == ACCESS_WRITE && slot_at(access.address, &slot))
        __atomic_fetch_or(&slot.block->status, BLOCK_REPORTED, __ATOMIC_RELAXED);
}

void mdbg_explain_range(struct access access, struct finding *finding)
{
    mdbg_explain_access(access, finding);
    if (finding->fault == FAULT_NONE)
        mdbg_explain_array_access(access, finding);
}

void mdbg_raise_access(struct call call, struct access access)
{
    struct finding finding;
    access.function = call.function;
    mdbg_explain_range(access, &finding);
    if (access.kind == ACCESS_WRITE)
        mdbg_doubt_heap();
    if (finding.fault == FAULT_NONE)
        return;
    mdbg_raise_once(&call, &finding);
    if (finding.block.series < SERIES_CHUNK && !finding.array.name)
        excuse_damage(access);
}

void mdbg_raise_past_array(struct call call, const void *pointer, size_t length, size_t room)
{
    const char *member = mdbg_site_detail(call.place, call.line, 1);
    struct finding finding = {.fault = mdbg_array_fault_at((uintptr_t)pointer)};
    finding.access = (struct access){.array = member[0] != '\0' ? member : NULL,
                                     .length = length,
                                     .room = room,
                                     .kind = ACCESS_WRITE};
    mdbg_raise_once(&call, &finding);
}

void mdbg_raise_overlap(struct call call, uintptr_t destination, uintptr_t source)
{
    struct finding finding = {.fault = FAULT_OVERLAP,
                              .access = {.address = destination, .other = source}};
    struct slot slot;
    if (slot_at(destination, &slot))
        finding.block = mdbg_block_info(slot);
    mdbg_raise_once(&call, &finding);
}
