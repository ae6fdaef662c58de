#include "os/thread_status.h"

#include "os/file.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>

struct field {
    char value[64]; /* empty if there is none */
    int error;
};

static struct field read_field(const char *path, const char *name)
{
    char buffer[256];
    struct field field = {0};
    struct text value = TEXT_IN(field.value);
    struct line_reader reader;
    struct slice line;
    mdbg_lines_open(&reader, path, buffer, sizeof buffer);
    while (value.length == 0 && mdbg_lines_next(&reader, &line)) {
        if (mdbg_slice_is(mdbg_slice_split(&line, ':'), name))
            mdbg_text_add_slice(&value, mdbg_slice_trim(line));
    }
    mdbg_lines_close(&reader);
    field.error = reader.error;
    return field;
}

/* "NUMBER SIX ARGUMENTS... 0xSP 0xPC", or "running". */
static void read_system_call(int id, struct thread_status *status)
{
    char path_buffer[64];
    char buffer[256];
    struct text path = TEXT_IN(path_buffer);
    mdbg_text_add(&path, "/proc/self/task/%d/syscall", id);
    struct slice words = mdbg_slice_trim(mdbg_read_file(path.data, buffer, sizeof buffer));
    uint64_t value;
    status->awaits_signals =
        words.length == 0 || (mdbg_slice_number(mdbg_slice_split(&words, ' '), 10, &value) &&
                              value == SYS_rt_sigtimedwait);
    while (words.length > 0) {
        struct slice word = mdbg_slice_split(&words, ' ');
        mdbg_slice_split(&word, 'x');
        if (words.length > 0 && mdbg_slice_number(word, 16, &value))
            status->stack_pointer = value;
    }
}

struct thread_status mdbg_thread_status(int id)
{
    char buffer[64];
    struct text path = TEXT_IN(buffer);
    mdbg_text_add(&path, "/proc/self/task/%d/status", id);
    struct field state = read_field(path.data, "State");
    struct thread_status status = {.sleeps = state.value[0] == 'S'};
    status.runs_no_code = state.error == -ENOENT || state.error == -ESRCH ||
                          state.value[0] == 'Z' || state.value[0] == 'X';
    struct field blocked = read_field(path.data, "SigBlk");
    mdbg_slice_number(mdbg_slice(blocked.value), 16, &status.blocked_signals);
    status.runs_no_code |= mdbg_glob_matches("iou-*", read_field(path.data, "Name").value);
    read_system_call(id, &status);
    return status;
}

static struct field tracer(void)
{
    return read_field("/proc/thread-self/status", "TracerPid");
}

bool mdbg_is_traced(void)
{
    return tracer().value[0] > '0';
}

bool mdbg_is_being_debugged(void)
{
    char buffer[64];
    struct text path = TEXT_IN(buffer);
    mdbg_text_add(&path, "/proc/%s/status", tracer().value);
    struct field name = read_field(path.data, "Name");
    return strstr(name.value, "gdb") || strstr(name.value, "lldb");
}

bool mdbg_uses_swap(void)
{
    return read_field("/proc/thread-self/status", "VmSwap").value[0] != '0';
}
