#include "report/output.h"

#include "base/options.h"
#include "heap/intern.h"
#include "os/file.h"
#include "os/process.h"
#include "os/standard_error.h"

struct lock mdbg_report_lock;

static struct output {
    const char *name;
    enum open_mode mode;
    struct kept_file kept;
    uint64_t name_hash; /* these two say what was kept */
    uint64_t path_hash;
} outputs[] = {{.name = mdbg_options.log, .mode = OPEN_APPEND},
               {.name = mdbg_options.report, .mode = OPEN_APPEND},
               {.name = mdbg_options.onexit, .mode = OPEN_REPLACE}};

/* The result lasts while the report lock is held. */
static const char *path_of(const char *name)
{
    static char buffer[PATH_CAPACITY];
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
    return path.data;
}

static uint64_t hash_of(const char *string)
{
    return mdbg_hash(string, mdbg_slice(string).length);
}

static const struct output *kept_output(const char *name, enum open_mode mode)
{
    for (const struct output *output = outputs; output < outputs + COUNT_OF(outputs); output++) {
        if (output->name_hash == hash_of(name) && output->mode == mode &&
            mdbg_still_kept(&output->kept))
            return output;
    }
    return NULL;
}

int mdbg_open_named(const char *name, enum open_mode mode)
{
    lock_take(&mdbg_report_lock);
    const char *path = path_of(name);
    const struct output *output = kept_output(name, mode);
    int descriptor = output && output->path_hash == hash_of(path) ? -1 : mdbg_open(path, mode);
    /* A confined child that cannot make a file of its own shares its parent's. */
    if (descriptor < 0 && output)
        descriptor = output->kept.descriptor;
    lock_release(&mdbg_report_lock);
    return descriptor;
}

static bool is_kept(int descriptor)
{
    for (const struct output *output = outputs; output < outputs + COUNT_OF(outputs); output++) {
        if (output->kept.descriptor == descriptor && mdbg_still_kept(&output->kept))
            return true;
    }
    return false;
}

void mdbg_close_named(int descriptor)
{
    if (!is_kept(descriptor))
        mdbg_close(descriptor);
}

bool mdbg_has_named_outputs(void)
{
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        any |= outputs[i].name[0] != '\0';
    return any;
}

void mdbg_keep_outputs_open(void)
{
    lock_take(&mdbg_report_lock);
    for (struct output *output = outputs; output < outputs + COUNT_OF(outputs); output++) {
        struct kept_file kept;
        int descriptor = output->name[0] != '\0' ? mdbg_open_named(output->name, output->mode) : -1;
        if (!is_kept(descriptor) && mdbg_keep_copy(&kept, descriptor)) {
            mdbg_stop_keeping(&output->kept);
            output->kept = kept;
            output->name_hash = hash_of(output->name);
            output->path_hash = hash_of(path_of(output->name));
        }
        mdbg_close_named(descriptor);
    }
    lock_release(&mdbg_report_lock);
}

static void write_to_standard_error(struct slice text)
{
    int descriptor = mdbg_standard_error_open();
    if (descriptor < 0)
        return;
    mdbg_write_all(descriptor, text);
    mdbg_standard_error_close(descriptor);
}

void mdbg_log(struct slice text)
{
    if (mdbg_options.log[0] != '\0') {
        int descriptor = mdbg_open_named(mdbg_options.log, OPEN_APPEND);
        int error = descriptor < 0 ? descriptor : mdbg_write_all(descriptor, text);
        mdbg_close_named(descriptor);
        if (error >= 0)
            return;
        mdbg_alert("cannot write to the log '%s': %s", mdbg_options.log, mdbg_error_text(error));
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

__attribute__((format(printf, 2, 0))) static void say(void (*write)(struct slice),
                                                      const char *format, va_list arguments)
{
    char raw_buffer[LONGEST_LOG_LINE];
    char buffer[1024];
    struct text raw = TEXT_IN(raw_buffer);
    struct text line = mdbg_text_in(buffer, sizeof buffer - 1);
    mdbg_text_add_list(&raw, format, arguments);
    mdbg_text_add(&line, "memdebug: ");
    mdbg_text_add_printable(&line, text_slice(&raw));
    buffer[line.length++] = '\n';
    write(text_slice(&line));
}

void mdbg_log_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(mdbg_log, format, arguments);
    va_end(arguments);
}

void mdbg_alert(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(write_to_standard_error, format, arguments);
    va_end(arguments);
}
