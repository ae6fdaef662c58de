/* Tcl's memory command. Most subcommands set the option of the same name. */
#include "call/call.h"
#include "compat/numbers.h"
#include "os/standard_error.h"
#include "process/pass_through.h"
#include "process/settings.h"
#include "process/start.h"
#include "report/listing.h"
#include "report/notices.h"
#include "report/output.h"

#include <errno.h>
#include <memdebug/ckalloc.h>
#include <string.h>
#include <unistd.h>

/* The values of TCL_OK and TCL_ERROR. */
enum {
    STATUS_OK = 0,
    STATUS_ERROR = 1
};

/* Returns 0 or a negative errno value. */
static int list_live_blocks(const char *name)
{
    mdbg_start();
    if (slow_reasons() & SLOW_PASS_THROUGH) {
        mdbg_say_why_nothing_is_checked();
        return -ENOTSUP;
    }
    int descriptor = name ? mdbg_open(name, OPEN_REPLACE) : mdbg_standard_error_open();
    if (descriptor < 0)
        return name ? descriptor : -EBADF;
    bool was_busy = busy_begin();
    int error = mdbg_list_live_blocks(descriptor);
    busy_end(was_busy);
    (name ? mdbg_close : mdbg_standard_error_close)(descriptor);
    return error;
}

int memdebug_dump_active_memory(const char *name)
{
    int error = list_live_blocks(name);
    if (error == 0)
        return STATUS_OK;
    errno = -error;
    return STATUS_ERROR;
}

struct command {
    const char *name;
    const char *argument;
    struct text *result;
};

static bool show_totals(struct command command)
{
    if (slow_reasons() & SLOW_PASS_THROUGH) {
        mdbg_text_add(command.result, "nothing is counted, because another allocator has the heap");
        return false;
    }
    bool was_busy = busy_begin();
    mdbg_add_totals(command.result);
    busy_end(was_busy);
    return true;
}

static bool show_live_blocks(struct command command)
{
    int error = list_live_blocks(command.argument);
    if (error == 0)
        return true;
    const char *reason = mdbg_error_text(error);
    /* Tcl's reasons start in lower case. */
    mdbg_text_add(command.result, "error accessing %s: %c%s", command.argument, reason[0] | 0x20,
                  reason + 1);
    return false;
}

static bool refuse_objects(struct command command)
{
    mdbg_text_add(command.result, "memory objs needs a Tcl that was built with TCL_MEM_DEBUG");
    return false;
}

/* The value is not parsed as a list of options, since a tag may hold any characters. */
static bool set_option(struct command command)
{
    lock_take(&mdbg_report_lock);
    bool done = mdbg_option_set(mdbg_slice(command.name), mdbg_slice(command.argument),
                                OPTIONS_FROM_CALL, command.result) &&
                mdbg_settings_change("", OPTIONS_FROM_CALL, command.result);
    lock_release(&mdbg_report_lock);
    if (slow_reasons() & SLOW_PASS_THROUGH)
        mdbg_say_why_nothing_is_checked();
    return done;
}

static bool set_switch(struct command command)
{
    char buffer[8];
    struct text ignored = TEXT_IN(buffer);
    if (command.argument[0] != '\0' &&
        set_option((struct command){command.name, command.argument, &ignored}))
        return true;
    mdbg_text_add(command.result, "expected boolean value but got \"%s\"", command.argument);
    return false;
}

static bool set_count(struct command command)
{
    char buffer[24];
    struct text decimal = TEXT_IN(buffer);
    uint64_t count;
    if (!read_integer(command.argument, &count)) {
        mdbg_text_add(command.result, "expected integer but got \"%s\"", command.argument);
        return false;
    }
    mdbg_text_add(&decimal, "%lu", count);
    command.argument = buffer;
    return set_option(command);
}

/* A name in an option starts from the first working directory, but this from the present one. */
static bool set_file(struct command command)
{
    char directory[PATH_CAPACITY];
    char buffer[2 * PATH_CAPACITY];
    struct text path = TEXT_IN(buffer);
    if (command.argument[0] != '\0' && command.argument[0] != '/' &&
        getcwd(directory, sizeof directory))
        mdbg_text_add(&path, "%s/", directory);
    mdbg_text_add(&path, "%s", command.argument);
    command.argument = buffer;
    return set_option(command);
}

static const struct subcommand {
    const char *name;
    const char *parameter; /* NULL if it takes none */
    bool (*run)(struct command command);
} subcommands[] = {
    {"active", "file", show_live_blocks},  {"break_on_malloc", "count", set_count},
    {"display", "file", show_live_blocks}, {"info", NULL, show_totals},
    {"init", "on|off", set_switch},        {"objs", "file", refuse_objects},
    {"onexit", "file", set_file},          {"tag", "string", set_option},
    {"trace", "on|off", set_switch},       {"trace_on_at_malloc", "count", set_count},
    {"validate", "on|off", set_switch},
};

static bool run(struct command command)
{
    if (!command.name) {
        mdbg_text_add(command.result, "wrong # args: should be \"memory option [args..]\"");
        return false;
    }
    mdbg_start();
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        const struct subcommand *subcommand = &subcommands[i];
        if (strcmp(subcommand->name, command.name) != 0)
            continue;
        if (command.argument || !subcommand->parameter)
            return subcommand->run(command);
        mdbg_text_add(command.result, "wrong # args: should be \"memory %s %s\"", subcommand->name,
                      subcommand->parameter);
        return false;
    }
    mdbg_text_add(command.result,
                  "bad option \"%s\": should be active, break_on_malloc, info, init, objs, onexit, "
                  "tag, trace, trace_on_at_malloc, or validate",
                  command.name);
    return false;
}

int memdebug_memory_command(const char *subcommand, const char *argument, char *result, size_t size)
{
    char unwanted[1];
    struct text text = result && size > 0 ? mdbg_text_in(result, size) : TEXT_IN(unwanted);
    return run((struct command){subcommand, argument, &text}) ? STATUS_OK : STATUS_ERROR;
}

int memdebug_memory(const char *line)
{
    /* Longer than any file name or tag, so that one which is cut short is still refused. */
    char buffer[PATH_CAPACITY + 64];
    char result_buffer[512];
    struct text words = TEXT_IN(buffer);
    struct text result = TEXT_IN(result_buffer);
    struct slice rest = mdbg_slice_trim(mdbg_slice(line ? line : ""));
    struct slice name = mdbg_slice_split(&rest, ' ');
    mdbg_text_add_slice(&words, (struct slice){name.data, min_size(name.length, 40)});
    struct text argument =
        mdbg_text_in(buffer + words.length + 1, sizeof buffer - words.length - 1);
    mdbg_text_add_slice(&argument, mdbg_slice_trim(rest));
    /* A line has no other way to give an empty tag. */
    bool has_argument = argument.length > 0 || mdbg_slice_is(name, "tag");
    if (!run((struct command){name.length > 0 ? words.data : NULL,
                              has_argument ? argument.data : NULL, &result})) {
        mdbg_notice("%s", result.data);
        return STATUS_ERROR;
    }
    if (result.length > 0)
        mdbg_log(text_slice(&result));
    return STATUS_OK;
}
