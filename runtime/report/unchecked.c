#include "report/unchecked.h"

#include "os/process.h"
#include "report/as_json.h"
#include "report/output.h"

static const struct {
    const char *name;
    const char *notice;
} kinds[] = {[UNCHECKED_LEAKS] = {"leaks", "leaks were not checked"},
             [UNCHECKED_HEAP] = {"heap", "the heap was not checked at exit"},
             [UNCHECKED_FENCES] = {"fences", "some blocks have guards but no fence"},
             [UNCHECKED_SYSTEM_CALL] = {"fences", "an overrun may have gone unreported"},
             [UNCHECKED_POOL_ACCESSES] = {"pools", "reads of pools' chunks are not checked"},
             [UNCHECKED_EVERYTHING] = {"everything", "nothing is checked"},
             [UNCHECKED_CODE] = {"code", NULL}};

void mdbg_report_unchecked(enum unchecked what, const char *reason)
{
    static atomic_int reported_by[COUNT_OF(kinds)];
    int process = mdbg_process_id();
    if (atomic_exchange(&reported_by[what], process) == process)
        return;
    if (kinds[what].notice)
        mdbg_log_line("%s, because %s", kinds[what].notice, reason);
    mdbg_record_unchecked(kinds[what].name, reason);
}

void mdbg_record_unchecked_if_free(enum unchecked what, const char *reason)
{
    if (!lock_try(&mdbg_report_lock))
        return;
    mdbg_record_unchecked(kinds[what].name, reason);
    lock_release(&mdbg_report_lock);
}
