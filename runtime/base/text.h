/* Building and reading text without allocating. */
#ifndef MDBG_BASE_TEXT_H
#define MDBG_BASE_TEXT_H

#include "base/compiler.h"

#include <stdarg.h>

/* A terminated string in a fixed buffer. What does not fit is dropped. */
struct text {
    char *data;
    size_t length;
    size_t capacity;
};

#define TEXT_IN(array) mdbg_text_in(array, sizeof(array))

/* Part of a string, with no terminator. */
struct slice {
    const char *data;
    size_t length;
};

/* libc's vsnprintf. */
int mdbg_format(char *buffer, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

struct text mdbg_text_in(char *buffer, size_t capacity);
void mdbg_text_add(struct text *text, const char *format, ...) PRINTF_LIKE(2);
void mdbg_text_add_list(struct text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
void mdbg_text_add_slice(struct text *text, struct slice slice);

/* Adds bytes so that a terminal shows them as text: controls and invalid UTF-8 become \xNN. */
void mdbg_text_add_printable(struct text *text, struct slice slice);

/* Adds a JSON string, with its quotes. */
void mdbg_text_add_json(struct text *text, const char *string);

/* Adds one word of a shell command, quoted if it needs to be. */
void mdbg_text_add_shell_word(struct text *text, const char *word);

static inline bool mdbg_text_full(const struct text *text)
{
    return text->length + 1 >= text->capacity;
}

static inline struct slice text_slice(const struct text *text)
{
    return (struct slice){text->data, text->length};
}

struct slice mdbg_slice(const char *string);
bool mdbg_slice_is(struct slice slice, const char *string);
struct slice mdbg_slice_trim(struct slice slice);
struct slice mdbg_slice_past_byte_order_mark(struct slice slice);

/* Removes and returns what precedes the first separator, or everything if there is none. */
struct slice mdbg_slice_split(struct slice *rest, char separator);

/* Reads the whole slice as a number in base 10 or 16. */
bool mdbg_slice_number(struct slice slice, unsigned base, uint64_t *number);

/* In a pattern, `*` is any run of bytes and `?` any one byte. */
bool mdbg_glob_matches(const char *pattern, const char *string);

/* Whether the pattern matches the path or a tail of it that follows a slash. */
bool mdbg_glob_matches_path(const char *pattern, const char *path);

const char *mdbg_base_name(const char *path);

/* The edit distance, for suggesting a name. Only the first 63 bytes of each count. */
size_t mdbg_spelling_distance(struct slice a, struct slice b);

#endif
