/* Files, without stdio. Failures are negative errno values, and errno itself is left alone. */
#ifndef MDBG_OS_FILE_H
#define MDBG_OS_FILE_H

#include "base/text.h"

enum {
    PATH_CAPACITY = 4096
};

enum open_mode {
    OPEN_READ,
    OPEN_APPEND,
    OPEN_REPLACE
};

/* A path that starts with /proc/ is found even after chroot, here and in the functions below. */
int mdbg_open(const char *path, enum open_mode mode);
void mdbg_close(int descriptor);

/* Opens a path such as "self/maps" for reading. */
int mdbg_open_proc(const char *path);

/* Keeps /proc open, if it is not already, for when the program has put it out of reach. */
void mdbg_keep_proc(void);

/* Adds a terminator, and returns the length without it. */
long mdbg_read_link(const char *path, char *buffer, size_t capacity);

/* For the very end of the process: if it has used every descriptor, closes standard input. */
void mdbg_make_room_for_a_descriptor(void);

int mdbg_write_all(int descriptor, struct slice bytes);
bool mdbg_is_terminal(int descriptor);
bool mdbg_is_regular_file(const char *path);

/* The untranslated meaning of an errno value. strerror may allocate. */
const char *mdbg_error_text(int negative_errno);

/* As much of a file as fits the buffer; empty if it cannot be read. */
struct slice mdbg_read_file(const char *path, char *buffer, size_t capacity);

/* Reads lines through a caller's buffer. A line longer than the buffer is cut to it. */
struct line_reader {
    char *buffer;
    size_t capacity;
    size_t start;
    size_t end;
    int descriptor;
    int error;
    bool cut; /* the last line returned was cut */
};

/* The descriptor may be a failure to open, which becomes the reader's error. */
void mdbg_lines_start(struct line_reader *reader, int descriptor, char *buffer, size_t capacity);
bool mdbg_lines_open(struct line_reader *reader, const char *path, char *buffer, size_t capacity);
bool mdbg_lines_next(struct line_reader *reader, struct slice *line);
void mdbg_lines_close(struct line_reader *reader);

/* Calls `visit` for each entry of a /proc directory whose name is a number. */
bool mdbg_each_numbered_entry(const char *path, void (*visit)(int number, void *context),
                              void *context);

/* A descriptor that the runtime holds on to. The program may close it and reuse its number. */
struct kept_file {
    uint64_t device;
    uint64_t inode;
    int descriptor;
    bool open;
};

/* Keeps a copy of a descriptor at a high number, out of the way of those the program expects. */
bool mdbg_keep_copy(struct kept_file *file, int descriptor);
bool mdbg_is_kept_file(const struct kept_file *file, int descriptor);

/* False if a sandbox forbids asking what a descriptor is. A kept one is then trusted. */
bool mdbg_can_identify(int descriptor);
bool mdbg_still_kept(const struct kept_file *file);
void mdbg_stop_keeping(struct kept_file *file);

#endif
