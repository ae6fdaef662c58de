#include "report/notices.h"

#include "report/as_json.h"
#include "report/output.h"

void mdbg_notice(const char *format, ...)
{
    static char buffer[LONGEST_LOG_LINE];
    lock_take(&mdbg_report_lock);
    struct text message = TEXT_IN(buffer);
    va_list arguments;
    va_start(arguments, format);
    mdbg_text_add_list(&message, format, arguments);
    va_end(arguments);
    mdbg_log_line("%s", buffer);
    mdbg_record_notice(buffer);
    lock_release(&mdbg_report_lock);
}
