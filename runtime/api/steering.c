/* The calls of <memdebug/memdebug.h>. */
#include "modes/checkpoints.h"
#include "modes/faults.h"
#include "process/heap_check.h"
#include "process/settings.h"
#include "process/start.h"
#include "report/notices.h"

#include <memdebug/memdebug.h>

int memdebug_validate_all(const char *file, int line)
{
    struct call call = OWN_CALL(file ? file : "", line < 0 ? 0 : line, "memdebug_validate_all");
    if (!mdbg_call_locate(&call) || thread_is_busy())
        return 0;
    return (int)min_size(mdbg_validate_now(&call, mdbg_options.engine), INT32_MAX);
}

static int set(const char *list, enum option_source source)
{
    char buffer[512];
    struct text problem = TEXT_IN(buffer);
    mdbg_start();
    if (mdbg_settings_change(list ? list : "", source, &problem))
        return 0;
    mdbg_notice("%s", problem.data);
    return -1;
}

int memdebug_set_options(const char *list)
{
    return set(list, OPTIONS_FROM_CALL);
}

int memdebug_default_options(const char *list)
{
    return set(list, OPTIONS_BUILT_IN);
}

void memdebug_checkpoint(void)
{
    if (mdbg_call_locate(&LIBRARY_CALL("memdebug_checkpoint")))
        mdbg_set_checkpoint();
}

size_t memdebug_report_since_checkpoint(const char *file, int line)
{
    struct call call =
        OWN_CALL(file ? file : "", line < 0 ? 0 : line, "memdebug_report_since_checkpoint");
    return mdbg_call_locate(&call) ? mdbg_report_since_checkpoint(call.site) : 0;
}

void memdebug_faults_begin(void)
{
    mdbg_faults_count_region(1);
}

void memdebug_faults_end(void)
{
    mdbg_faults_count_region(-1);
}
