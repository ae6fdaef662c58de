#include "process/settings.h"

#include "call/mode.h"
#include "interpose/takeover.h"
#include "os/process.h"
#include "process/confinement.h"
#include "process/crashes.h"
#include "process/pass_through.h"
#include "report/as_json.h"
#include "report/notices.h"
#include "report/output.h"
#include "report/suppressions.h"

#include <errno.h>

enum {
    STATUS_OF_MISUSE = 2
};

static void configure_heap(void)
{
    const struct options *options = &mdbg_options;
    mdbg_heap_lock();
    mdbg_layout_set(max_size(options->guard, options->low_guard),
                    max_size(options->guard, options->high_guard), options->quarantine,
                    options->init);
    mdbg_heap_unlock();
}

void mdbg_settings_start(void)
{
    mdbg_options_reset();
    mdbg_layout_set_fills(NEW_BYTE, FREED_BYTE);
    configure_heap();
}

static bool take_effect(struct text *problem)
{
    const struct options *options = &mdbg_options;
    if (!mdbg_suppressions_load(options->suppressions, problem))
        return false;
    for (const struct mode *const *mode = mdbg_modes; *mode; mode++) {
        if ((*mode)->configure && !(*mode)->configure(problem))
            return false;
    }
    configure_heap();
    mdbg_crashes_configure();
    slow_path_switch(SLOW_LABEL, options->stack > 0 || options->tag[0] != '\0');
    mdbg_confinement_configure();
    mdbg_record_start();
    return true;
}

static void print_help(void)
{
    static char buffer[8 * KIB];
    struct text help = TEXT_IN(buffer);
    mdbg_options_describe(&help);
    mdbg_log(text_slice(&help));
}

bool mdbg_settings_change(const char *list, enum option_source source, struct text *problem)
{
    static struct options before;
    int saved_errno = errno;
    bool was_busy = busy_begin();
    lock_take(&mdbg_report_lock);
    mdbg_options_copy(&before, &mdbg_options);
    enum option_outcome outcome = mdbg_options_parse(list, source, problem);
    if (outcome == OPTIONS_WANT_HELP)
        print_help();
    if (slow_reasons() & SLOW_PASS_THROUGH) {
        /* Test suites that run under Valgrind compare what is printed. */
        if (list[0] != '\0' && (source != OPTIONS_BUILT_IN || !mdbg_is_under_valgrind()))
            mdbg_say_why_nothing_is_checked();
    } else if (outcome != OPTIONS_BAD && !take_effect(problem)) {
        outcome = OPTIONS_BAD;
        mdbg_options_copy(&mdbg_options, &before);
        take_effect(problem);
    }
    lock_release(&mdbg_report_lock);
    busy_end(was_busy);
    errno = saved_errno;
    return outcome != OPTIONS_BAD;
}

static void obey(const char *variable, const char *prefix)
{
    static char list_buffer[8 * OPTION_TEXT_CAPACITY];
    char buffer[512];
    struct text list = TEXT_IN(list_buffer);
    struct text problem = TEXT_IN(buffer);
    const char *value = mdbg_environment(variable);
    if (value)
        mdbg_text_add(&list, "%s%s", prefix, value);
    if (mdbg_text_full(&list))
        mdbg_text_add(&problem, "longer than %zu bytes", sizeof list_buffer - 2);
    else if (mdbg_settings_change(list.data, OPTIONS_FROM_ENVIRONMENT, &problem))
        return;
    /* Going on would run the program with other checks than were asked for. */
    mdbg_notice("%s: %s", variable, problem.data);
    mdbg_exit_now(STATUS_OF_MISUSE);
}

void mdbg_settings_from_environment(void)
{
    if (mdbg_environment("MEM_VALIDATE"))
        obey("MEM_VALIDATE", "validate=");
    obey("MEMDEBUG_OPTIONS", "");
}
