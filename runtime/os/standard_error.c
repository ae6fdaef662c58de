#include "os/standard_error.h"

#include "os/cpu.h"
#include "os/file.h"
#include "os/process.h"
#include "os/sandbox.h"

#include <fcntl.h>
#include <sys/syscall.h>

enum {
    STANDARD_ERROR = 2
};

static struct kept_file original;
static int first_process;
static bool was_in_place; /* when last noted */

void mdbg_standard_error_start(void)
{
    first_process = mdbg_process_id();
    mdbg_keep_copy(&original, STANDARD_ERROR);
}

void mdbg_standard_error_note(void)
{
    if (mdbg_can_identify(STANDARD_ERROR))
        was_in_place = mdbg_is_kept_file(&original, STANDARD_ERROR);
}

void mdbg_standard_error_after_fork(void)
{
    /* A daemon's hidden copy would keep whoever reads the pipe waiting for its end. */
    mdbg_stop_keeping(&original);
}

static int open_through_first_process(void)
{
    char buffer[64];
    struct text path = TEXT_IN(buffer);
    mdbg_text_add(&path, "/proc/%d/fd/%d", first_process, original.descriptor);
    int flags = O_WRONLY | O_APPEND | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    int descriptor = (int)SYSCALL(SYS_openat, AT_FDCWD, path.data, flags);
    if (mdbg_is_kept_file(&original, descriptor))
        return descriptor;
    mdbg_close(descriptor);
    return -1;
}

int mdbg_standard_error_open(void)
{
    /* A filter may allow writes to the standard descriptors alone. */
    if (mdbg_still_kept(&original) &&
        mdbg_may_call_with(SYS_write, (const long[CALL_ARGUMENTS]){original.descriptor}))
        return original.descriptor;
    if (mdbg_can_identify(STANDARD_ERROR) ? mdbg_is_kept_file(&original, STANDARD_ERROR)
                                          : was_in_place)
        return STANDARD_ERROR;
    return open_through_first_process();
}

void mdbg_standard_error_close(int descriptor)
{
    bool kept = original.open && descriptor == original.descriptor;
    bool standard =
        descriptor == STANDARD_ERROR && SYSCALL(SYS_fcntl, descriptor, F_GETFD) != FD_CLOEXEC;
    if (!kept && !standard)
        mdbg_close(descriptor);
}
