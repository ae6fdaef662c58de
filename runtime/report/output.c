#include "report/output.h"

#include "base/options.h"
#include "os/file.h"
#include "os/process.h"
#include "os/standard_error.h"

struct lock mdbg_report_lock;

int mdbg_open_named(const char *name, enum open_mode mode)
{
    static char buffer[PATH_CAPACITY];
    lock_take(&mdbg_report_lock);
    struct text path = TEXT_IN(buffer);
    if (name[0] != '/' && mdbg_start_directory()[0] == '/')
        mdbg_text_add(&path, "%s/", mdbg_start_directory());
    for (; *name != '\0'; name++) {
        if (name[0] == '%' && name[1] == 'p') {
            mdbg_text_add(&path, "%d", mdbg_process_id());
            name++;
        } else {
            mdbg_text_add_slice(&path, (struct slice){name, 1});
        }
    }
    int descriptor = mdbg_open(path.data, mode);
    lock_release(&mdbg_report_lock);
    return descriptor;
}

static void write_to_standard_error(struct slice text)
{
    int descriptor = mdbg_standard_error_open();
    if (descriptor < 0)
        return;
    mdbg_write_all(descriptor, text);
    mdbg_standard_error_close(descriptor);
}

static void say_why_log_failed(int error)
{
    char buffer[512];
    struct text text = TEXT_IN(buffer);
    mdbg_text_add(&text, "memdebug: cannot write to the log '");
    mdbg_text_add_printable(&text, mdbg_slice(mdbg_options.log));
    mdbg_text_add(&text, "': %s\n", mdbg_error_text(error));
    write_to_standard_error(text_slice(&text));
}

void mdbg_log(struct slice text)
{
    if (mdbg_options.log[0] != '\0') {
        int descriptor = mdbg_open_named(mdbg_options.log, OPEN_APPEND);
        int error = descriptor < 0 ? descriptor : mdbg_write_all(descriptor, text);
        mdbg_close(descriptor);
        if (error >= 0)
            return;
        say_why_log_failed(error);
    }
    write_to_standard_error(text);
}

bool mdbg_log_wants_color(void)
{
    if (mdbg_options.color != COLOR_AUTO)
        return mdbg_options.color == COLOR_ON;
    const char *terminal = mdbg_environment("TERM");
    if (mdbg_options.log[0] != '\0' || mdbg_environment("NO_COLOR") ||
        (terminal && mdbg_slice_is(mdbg_slice(terminal), "dumb")))
        return false;
    int descriptor = mdbg_standard_error_open();
    if (descriptor < 0)
        return false;
    bool wanted = mdbg_is_terminal(descriptor);
    mdbg_standard_error_close(descriptor);
    return wanted;
}

void mdbg_notice(const char *format, ...)
{
    char raw_buffer[768];
    char buffer[1024];
    struct text raw = TEXT_IN(raw_buffer);
    struct text line = mdbg_text_in(buffer, sizeof buffer - 1);
    va_list arguments;
    va_start(arguments, format);
    mdbg_text_add_list(&raw, format, arguments);
    va_end(arguments);
    mdbg_text_add(&line, "memdebug: ");
    mdbg_text_add_printable(&line, text_slice(&raw));
    buffer[line.length++] = '\n';
    mdbg_log(text_slice(&line));
}
