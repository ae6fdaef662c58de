/* Files and paths. Functions that return false leave the cause in errno. */
#ifndef REWRITER_UTIL_FILES_H
#define REWRITER_UTIL_FILES_H

#include "util/text.h"

#include <sys/types.h>

/* The most that is read from one file, source or preprocessed. More is EFBIG. */
enum {
    FILE_LIMIT_MIB = 256
};

bool file_read(const char *path, struct buffer *content);
bool file_read_descriptor(int descriptor, struct buffer *content);
bool file_write(const char *path, const struct buffer *content);

/* Readers see the old content or the new, never a part. */
bool file_replace(const char *path, const struct buffer *content, mode_t mode);

bool file_exists(const char *path);
bool file_is_regular(const char *path);
bool file_make_parents(const char *path);

/* strerror(errno), with the limit spelt out for EFBIG. */
const char *file_error(void);

const char *path_parent(const char *path);

/* The last dot of the base name and what follows, or "". */
const char *path_extension(const char *path);
const char *path_stem(const char *path);

/* An absolute path without "." or "..". A NULL directory is the current one. */
const char *path_absolute(const char *directory, const char *path);

/* With symbolic links resolved, or NULL. */
const char *path_real(const char *path);

/* These take results of path_absolute. */
bool path_within(const char *path, const char *directory);
const char *path_common(const char *directory, const char *path);
const char *path_relative(const char *path, const char *directory);

#endif
