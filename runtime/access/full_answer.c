#include "access/question.h"

#include "access/loans.h"
#include "access/ranges.h"
#include "access/units.h"
#include "arrays/description.h"
#include "call/errors.h"
#include "crossings/threads.h"
#include "process/crashes.h"

#include <errno.h>

/* Allocators keep a header before each chunk, and read it through helpers of every shape. */
static bool is_allocators_own(const struct finding *finding, unsigned flags)
{
    if (finding->block.series < SERIES_CHUNK)
        return false;
    return (flags & MEMDEBUG_SITE_BY_ALLOCATOR) ||
           ((flags & MEMDEBUG_SITE_NEAR_ALLOCATOR) && finding->access.kind == ACCESS_READ &&
            finding->fault == FAULT_BEFORE_START);
}

/* Such a program saves a guard byte, spoils it, and expects the next check of the heap to say so.
 */
static bool may_be_deliberate(const struct finding *finding)
{
    return mdbg_damage_may_be_deliberate() && !finding->array.name &&
           (finding->fault != FAULT_FREED_USED || finding->access.kind == ACCESS_WRITE);
}

static bool is_partly_usable_word(const struct access *access, unsigned flags)
{
    size_t room = usable_bytes(pointer_to(access->address));
    return (flags & MEMDEBUG_SITE_WORD) && access->length >= 4 &&
           access->address % access->length == 0 && room > 0 && room < access->length;
}

static void report_index(const struct question *question, struct call *call)
{
    struct finding finding;
    mdbg_describe_index(question->site, (ptrdiff_t)question->last_byte, question->size, &finding);
    mdbg_raise_once(call, &finding);
    if (finding.access.kind == ACCESS_WRITE)
        mdbg_doubt_heap();
}

static void report_loans(const struct question *question, struct call *call)
{
    call->function = site_text(question->site);
    for (uintptr_t address; (address = mdbg_next_damage_of_loan(question)) != 0;) {
        if (!span_at(address))
            mdbg_raise_access(*call, (struct access){.address = address,
                                                     .length = 1,
                                                     .kind = ACCESS_WRITE,
                                                     .at_least = true});
        else if (!mdbg_damage_may_be_deliberate() && !thread_is_busy() && mdbg_call_locate(call))
            mdbg_raise_damage_during(call, call->function, address);
    }
}

static void judge_access(const struct question *question, struct call *call)
{
    const unsigned char *site = question->site;
    struct access access = {.address = range_asked(question).start,
                            .length = question->size,
                            .expression = *site_text(site) != '\0' ? site_text(site) : NULL,
                            .kind =
                                site_kind(site) == MEMDEBUG_SITE_WRITE ? ACCESS_WRITE : ACCESS_READ,
                            .tentative = true};
    struct finding finding;
    mdbg_explain_range(access, &finding);
    bool faulty = finding.fault != FAULT_NONE && !is_partly_usable_word(&access, *site) &&
                  !is_allocators_own(&finding, *site) && !may_be_deliberate(&finding);
    access.tentative = false;
    /* A write that follows a read of the same bytes may have no check of its own. */
    if (access.kind == ACCESS_WRITE || finding.fault != FAULT_NONE)
        mdbg_doubt_heap();
    if (faulty)
        mdbg_raise_access(*call, access);
    mdbg_note_coming_access(call, access, faulty);
}

void mdbg_answer_fully(const struct question *question, const void *caller)
{
    const unsigned char *site = question->site;
    struct call call = {
        .place = site_place(site), .line = site_detailed_line(site), .caller = caller, .own = true};
    int saved_errno = errno;
    if (is_failed_index(site))
        report_index(question, &call);
    else if (is_loan(site))
        report_loans(question, &call);
    else
        judge_access(question, &call);
    errno = saved_errno;
}

void mdbg_check_entry(const volatile void *address, size_t size, const char *site,
                      const void *caller)
{
    struct question question = {(const unsigned char *)site, size, (uintptr_t)address + size - 1};
    if ((size > 0 || is_loan(question.site)) && !mdbg_answer_quickly(&question))
        mdbg_answer_fully(&question, caller);
}
