#include "os/file.h"

#include "os/cpu.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>

extern const char *glibc_error_text(int) __asm__("strerrordesc_np") WEAK;

static struct kept_file proc;

void mdbg_keep_proc(void)
{
    if (mdbg_still_kept(&proc))
        return;
    /* In a jail, /proc may be an empty directory. */
    int self = mdbg_open("/proc/self", OPEN_READ);
    int directory = (int)SYSCALL(SYS_openat, self, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    mdbg_keep_copy(&proc, directory);
    mdbg_close(directory);
    mdbg_close(self);
}

/* Returns the directory that the path, which it may shorten, starts from. */
static int starting_point(const char **path)
{
    static const char prefix[] = "/proc/";
    if (strncmp(*path, prefix, strlen(prefix)) != 0 || !mdbg_still_kept(&proc))
        return AT_FDCWD;
    *path += strlen(prefix);
    return proc.descriptor;
}

int mdbg_open(const char *path, enum open_mode mode)
{
    static const int flags[] = {[OPEN_READ] = O_RDONLY,
                                [OPEN_APPEND] = O_WRONLY | O_CREAT | O_APPEND,
                                [OPEN_REPLACE] = O_WRONLY | O_CREAT | O_TRUNC};
    int how = flags[mode] | O_CLOEXEC | O_NOCTTY;
    long descriptor = SYSCALL(SYS_openat, AT_FDCWD, path, how, 0666);
    /* The usual way comes first, since emulators translate only such paths. */
    int directory = descriptor < 0 ? starting_point(&path) : AT_FDCWD;
    return (int)(directory == AT_FDCWD ? descriptor : SYSCALL(SYS_openat, directory, path, how, 0));
}

int mdbg_open_proc(const char *path)
{
    char buffer[128];
    struct text whole = TEXT_IN(buffer);
    mdbg_text_add(&whole, "/proc/%s", path);
    return mdbg_open(whole.data, OPEN_READ);
}

long mdbg_read_link(const char *path, char *buffer, size_t capacity)
{
    long length = SYSCALL(SYS_readlinkat, AT_FDCWD, path, buffer, capacity - 1);
    int directory = length < 0 ? starting_point(&path) : AT_FDCWD;
    if (directory != AT_FDCWD)
        length = SYSCALL(SYS_readlinkat, directory, path, buffer, capacity - 1);
    buffer[length < 0 ? 0 : length] = '\0';
    return length;
}

void mdbg_close(int descriptor)
{
    if (descriptor >= 0)
        SYSCALL(SYS_close, descriptor);
}

void mdbg_make_room_for_a_descriptor(void)
{
    int spare = (int)SYSCALL(SYS_fcntl, 0, F_DUPFD_CLOEXEC, 0);
    mdbg_close(spare == -EMFILE ? 0 : spare);
}

/* Sandboxes allow whichever of the two their libc uses. */
static long status_of(int descriptor, struct stat *status)
{
    if (descriptor < 0)
        return -EBADF;
    long result = SYSCALL(SYS_newfstatat, descriptor, "", status, AT_EMPTY_PATH);
    return result == -EPERM ? SYSCALL(SYS_fstat, descriptor, status) : result;
}

bool mdbg_can_identify(int descriptor)
{
    struct stat status;
    return status_of(descriptor, &status) != -EPERM;
}

static int write_all(int descriptor, struct slice bytes)
{
    while (bytes.length > 0) {
        long written = SYSCALL(SYS_write, descriptor, bytes.data, bytes.length);
        if (written == -EAGAIN) {
            struct pollfd writable = {.fd = descriptor, .events = POLLOUT};
            SYSCALL(SYS_ppoll, &writable, 1, NULL, NULL);
        } else if (written >= 0) {
            bytes.data += written;
            bytes.length -= (size_t)written;
        } else if (written != -EINTR) {
            return (int)written;
        }
    }
    return 0;
}

/* A closed pipe or a limit on file sizes also raises a signal, which the program must not get. */
int mdbg_write_all(int descriptor, struct slice bytes)
{
    static const struct timespec at_once;
    const uint64_t signals = 1ULL << (SIGPIPE - 1) | 1ULL << (SIGXFSZ - 1);
    uint64_t were_blocked = signals;
    SYSCALL(SYS_rt_sigprocmask, SIG_BLOCK, &signals, &were_blocked, sizeof signals);
    int error = write_all(descriptor, bytes);
    uint64_t newly_blocked = signals & ~were_blocked;
    if (error == -EPIPE || error == -EFBIG)
        SYSCALL(SYS_rt_sigtimedwait, &newly_blocked, NULL, &at_once, sizeof signals);
    SYSCALL(SYS_rt_sigprocmask, SIG_UNBLOCK, &newly_blocked, NULL, sizeof signals);
    return error;
}

bool mdbg_is_terminal(int descriptor)
{
    struct winsize size;
    return SYSCALL(SYS_ioctl, descriptor, TIOCGWINSZ, &size) == 0;
}

bool mdbg_is_regular_file(const char *path)
{
    struct stat status = {0};
    return SYSCALL(SYS_newfstatat, AT_FDCWD, path, &status, 0) == 0 && S_ISREG(status.st_mode);
}

const char *mdbg_error_text(int negative_errno)
{
    const char *text =
        glibc_error_text ? glibc_error_text(-negative_errno) : strerror(-negative_errno);
    return text ? text : "unknown error";
}

static bool fill(struct line_reader *reader)
{
    long count;
    if (reader->error != 0)
        return false;
    do {
        count = SYSCALL(SYS_read, reader->descriptor, reader->buffer + reader->end,
                        reader->capacity - reader->end);
    } while (count == -EINTR);
    if (count < 0)
        reader->error = (int)count;
    else
        reader->end += (size_t)count;
    return count > 0;
}

void mdbg_lines_start(struct line_reader *reader, int descriptor, char *buffer, size_t capacity)
{
    *reader = (struct line_reader){.capacity = capacity, .descriptor = descriptor};
    reader->buffer = buffer;
    reader->error = descriptor < 0 ? descriptor : 0;
}

bool mdbg_lines_open(struct line_reader *reader, const char *path, char *buffer, size_t capacity)
{
    mdbg_lines_start(reader, mdbg_open(path, OPEN_READ), buffer, capacity);
    return reader->error == 0;
}

bool mdbg_lines_next(struct line_reader *reader, struct slice *line)
{
    bool skipping = reader->cut;
    reader->cut = false;
    for (;;) {
        *line = (struct slice){reader->buffer + reader->start, reader->end - reader->start};
        const char *newline = memchr(line->data, '\n', line->length);
        if (newline) {
            line->length = (size_t)(newline - line->data);
            reader->start += line->length + 1;
            if (!skipping)
                return true;
            skipping = false;
            continue;
        }
        line->length = skipping ? 0 : line->length;
        line->data = memmove(reader->buffer, line->data, line->length);
        reader->start = 0;
        reader->end = line->length;
        reader->cut = line->length == reader->capacity;
        if (reader->cut || !fill(reader)) {
            reader->end = 0;
            return line->length > 0;
        }
    }
}

void mdbg_lines_close(struct line_reader *reader)
{
    mdbg_close(reader->descriptor);
}

struct slice mdbg_read_file(const char *path, char *buffer, size_t capacity)
{
    struct line_reader reader;
    bool more = mdbg_lines_open(&reader, path, buffer, capacity);
    while (more && reader.end < capacity)
        more = fill(&reader);
    mdbg_lines_close(&reader);
    return (struct slice){buffer, reader.end};
}

bool mdbg_each_numbered_entry(const char *path, void (*visit)(int number, void *context),
                              void *context)
{
    enum {
        LENGTH_OFFSET = 16,
        NAME_OFFSET = 19
    }; /* in the kernel's struct linux_dirent64 */
    char entries[1024] = {0};
    int directory = mdbg_open(path, OPEN_READ);
    long bytes;
    while ((bytes = SYSCALL(SYS_getdents64, directory, entries, sizeof entries)) > 0) {
        uint16_t length;
        for (const char *entry = entries; entry < entries + bytes; entry += length) {
            uint64_t number;
            memcpy(&length, entry + LENGTH_OFFSET, sizeof length);
            if (mdbg_slice_number(mdbg_slice(entry + NAME_OFFSET), 10, &number))
                visit((int)number, context);
        }
    }
    mdbg_close(directory);
    return bytes == 0;
}

bool mdbg_keep_copy(struct kept_file *file, int descriptor)
{
    /* Below 1024, so that the descriptor table stays small. */
    enum {
        HIGHEST = 1024,
        SPARE = 8
    };
    uint64_t limits[2] = {HIGHEST, HIGHEST};
    struct stat status = {0};
    if (status_of(descriptor, &status) != 0)
        return false;
    SYSCALL(SYS_prlimit64, 0, RLIMIT_NOFILE, NULL, limits);
    size_t top = min_size(limits[0], HIGHEST);
    long copy = SYSCALL(SYS_fcntl, descriptor, F_DUPFD_CLOEXEC, top - SPARE);
    if (copy < 0)
        copy = SYSCALL(SYS_fcntl, descriptor, F_DUPFD_CLOEXEC, top / 2);
    *file = (struct kept_file){status.st_dev, status.st_ino, (int)copy, copy >= 0};
    return file->open;
}

bool mdbg_is_kept_file(const struct kept_file *file, int descriptor)
{
    struct stat status = {0};
    return status_of(descriptor, &status) == 0 && status.st_dev == file->device &&
           status.st_ino == file->inode;
}

bool mdbg_still_kept(const struct kept_file *file)
{
    return file->open &&
           (mdbg_is_kept_file(file, file->descriptor) || !mdbg_can_identify(file->descriptor));
}

void mdbg_stop_keeping(struct kept_file *file)
{
    if (mdbg_still_kept(file))
        mdbg_close(file->descriptor);
    file->open = false;
}
