#include "api/start.h"

#include "api/call.h"
#include "api/exit.h"
#include "api/fork.h"
#include "api/host.h"
#include "api/settings.h"
#include "compat/start.h"
#include "os/imports.h"
#include "os/modules.h"
#include "os/process.h"
#include "os/standard_error.h"
#include "os/threads.h"
#include "report/output.h"

#include <errno.h>

static struct lock lock;
static enum {
    STAGE_NONE,
    STAGE_HEAP_READY,
    STAGE_SETTLING
} stage;
static const char *reason_to_pass_through;

/* An instrumented library brings a second copy of the runtime into an instrumented program. Its
 * calls all go to the first copy, so the second never starts. */
static bool another_copy_comes_first(void)
{
    struct module ours;
    struct module first;
    void *function = mdbg_find_definition("memdebug_malloc", NULL).function;
    return function && mdbg_module_at((uintptr_t)function, &first) &&
           mdbg_module_at((uintptr_t)&stage, &ours) && first.bias != ours.bias;
}

void mdbg_say_why_nothing_is_checked(void)
{
    static atomic_flag said = ATOMIC_FLAG_INIT;
    /* RTLD_DEEPBIND starts the second copy after all. It passes calls to the first, which checks.
     */
    if (!another_copy_comes_first() && !atomic_flag_test_and_set(&said))
        mdbg_notice("nothing is checked, because %s", reason_to_pass_through);
}

static void start_heap(void)
{
    reason_to_pass_through = mdbg_host_discover();
    if (!mdbg_arenas_start() && !reason_to_pass_through)
        reason_to_pass_through = "there is no memory to start with";
    if (reason_to_pass_through) {
        mdbg_options_reset();
        detour_switch(DETOUR_PASS_THROUGH, true);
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
    mdbg_standard_error_start();
    mdbg_start_directory();
    if (!reason_to_pass_through) {
        mdbg_locks_start();
        mdbg_prepare_for_forks();
    }
    mdbg_settings_from_environment();
    mdbg_compat_start();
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
        detour_switch(DETOUR_START, false);
    }
    lock_release(&lock);
    errno = saved_errno;
}

void mdbg_start(void)
{
    if (detours() & DETOUR_START)
        start(mdbg_environment_ready());
}

__attribute__((constructor(101))) static void at_load(void)
{

    if (stage != STAGE_NONE || !another_copy_comes_first())
        start(true);
}

static void at_unload(void)
{
    if (stage != STAGE_NONE && !reason_to_pass_through)
        mdbg_finish_exit_with(mdbg_check_at_exit);
}

/* After the destructors of every priority that a program may use. */
__attribute__((section(".fini_array.00000"),
               used)) static void (*const last_destructor)(void) = at_unload;
