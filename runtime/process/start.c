#include "process/start.h"

#include "alloc/host.h"
#include "call/mode.h"
#include "interpose/originals.h"
#include "interpose/takeover.h"
#include "os/file.h"
#include "os/modules.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "os/standard_error.h"
#include "os/threads.h"
#include "process/exit.h"
#include "process/fork.h"
#include "process/other_exits.h"
#include "process/pass_through.h"
#include "process/settings.h"
#include "report/notices.h"

#include <errno.h>

DECLARE_MODE(start_up);

static struct lock lock;
static enum {
    STAGE_NONE,
    STAGE_HEAP_READY,
    STAGE_SETTLING
} stage;

static void start_heap(void)
{
    mdbg_reason_to_pass_through = mdbg_host_discover();
    if (!mdbg_arenas_start() && !mdbg_reason_to_pass_through)
        mdbg_reason_to_pass_through = "there is no memory to start with";
    if (mdbg_reason_to_pass_through) {
        mdbg_options_reset();
        slow_path_switch(SLOW_PASS_THROUGH, true);
        return;
    }
    mdbg_settings_start();
    /* Starting a thread or loading a library allocates, and this is the first allocation. */
    if (!mdbg_is_guest) {
        mdbg_threads_note_foreign();
        mdbg_modules_note_permanent();
        mdbg_host_take_over();
    }
}

/* The part that needs libc to be ready. */
static void settle(void)
{
    mdbg_sandbox_start();
    mdbg_standard_error_start();
    mdbg_start_directory();
    if (!mdbg_reason_to_pass_through) {
        mdbg_keep_proc();
        mdbg_locks_start();
        mdbg_prepare_for_forks();
        mdbg_note_command_line();
        mdbg_other_exits_start();
    }
    mdbg_settings_from_environment();
    TELL_EVERY_MODE(started);
    if (mdbg_has_sanitizer())
        mdbg_say_why_nothing_is_checked();
    if (mdbg_is_guest && !mdbg_host_redirect())
        mdbg_notice("cannot redirect the host's free, so it must not free this plugin's blocks");
}

static void start(bool libc_is_ready)
{
    int saved_errno = errno;
    lock_take(&lock);
    if (stage == STAGE_NONE) {
        stage = STAGE_HEAP_READY;
        start_heap();
    }
    /* Settling may allocate, and so come back here. */
    if (stage == STAGE_HEAP_READY && libc_is_ready) {
        stage = STAGE_SETTLING;
        settle();
        slow_path_switch(SLOW_START, false);
    }
    lock_release(&lock);
    errno = saved_errno;
}

void mdbg_start(void)
{
    if (slow_reasons() & SLOW_START)
        start(mdbg_environment_ready());
}

const struct mode mdbg_start_up_mode = {.start = mdbg_start};

__attribute__((constructor(101))) static void at_load(void)
{
    mdbg_originals();
    if (stage != STAGE_NONE || !mdbg_another_copy_comes_first())
        start(true);
}

static void at_unload(void)
{
    if (stage != STAGE_NONE && !mdbg_reason_to_pass_through)
        mdbg_finish_exit_with(mdbg_check_at_exit);
}

/* After the destructors of every priority that a program may use. */
__attribute__((section(".fini_array.00000"),
               used)) static void (*const last_destructor)(void) = at_unload;
