#include "process/input.h"

#include "base/base.h"
#include "process/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Unlike dup, this gives the file a position of its own. */
static int reopen_input(void)
{
    return open("/proc/self/fd/0", O_RDONLY);
}

struct input input_for_many_runs(void)
{
    struct stat status;
    if (fstat(STDIN_FILENO, &status) != 0 || S_ISCHR(status.st_mode))
        return (struct input){.kind = INPUT_SHARED};
    int file = S_ISREG(status.st_mode) ? reopen_input() : -1;
    if (file < 0)
        return (struct input){.kind = INPUT_RECORDED, .recording = scratch_file()};
    close(file);
    return (struct input){.kind = INPUT_FILE, .file_offset = lseek(STDIN_FILENO, 0, SEEK_CUR)};
}

static bool write_all(int file, const char *bytes, ssize_t count)
{
    while (count > 0) {
        ssize_t written = write(file, bytes, (size_t)count);
        if (written < 0)
            return false;
        bytes += written;
        count -= written;
    }
    return true;
}

static void record(int recording, int run)
{
    char bytes[65536];
    for (;;) {
        /* The descriptor may have been left non-blocking. */
        poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, -1);
        ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
        if (count == 0 || (count < 0 && errno != EAGAIN))
            return;
        if (!write_all(recording, bytes, count))
            warn("later runs will lack part of the standard input: %s", strerror(errno));
        if (!write_all(run, bytes, count))
            return;
    }
}

static void play_back(int recording, int run)
{
    char bytes[65536];
    off_t offset = 0;
    for (ssize_t count; (count = pread(recording, bytes, sizeof bytes, offset)) > 0;
         offset += count)
        if (!write_all(run, bytes, count))
            return;
}

static bool become_input(int file)
{
    return file >= 0 && dup2(file, STDIN_FILENO) >= 0 && close(file) == 0;
}

pid_t input_connect(const struct input *input, bool is_first_run)
{
    if (input->kind == INPUT_SHARED)
        return 0;
    if (input->kind == INPUT_FILE) {
        bool ready =
            become_input(reopen_input()) && lseek(STDIN_FILENO, input->file_offset, SEEK_SET) >= 0;
        return ready ? 0 : -1;
    }
    int ends[2];
    pid_t feeder = pipe(ends) == 0 ? fork() : -1;
    if (feeder == 0) {
        close(ends[0]);
        (is_first_run ? record : play_back)(input->recording, ends[1]);
        _exit(0);
    }
    return feeder > 0 && close(ends[1]) == 0 && become_input(ends[0]) ? feeder : -1;
}
