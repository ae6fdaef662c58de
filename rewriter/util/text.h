/* Strings, lists of strings, and growing buffers. */
#ifndef REWRITER_UTIL_TEXT_H
#define REWRITER_UTIL_TEXT_H

#include "util/memory.h"

#include <stdbool.h>

/* Any bytes, followed by a zero that `size` does not count. */
struct buffer {
    char *data;
    size_t size, capacity;
};

void buffer_add(struct buffer *buffer, const char *bytes, size_t size);
void buffer_puts(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
const char *buffer_text(const struct buffer *buffer);

typedef VECTOR(const char *) strings;

#define STRINGS_ADD(list, ...) strings_add_all(list, (const char *const[]){__VA_ARGS__, NULL})
void strings_add_all(strings *list, const char *const *until_null);
void strings_extend(strings *list, const strings *more);
bool strings_contain(const strings *list, const char *text);
const char *strings_join(const strings *list, const char *separator);

char *text_copy(const char *bytes, size_t size);
char *text_format(const char *format, ...) PRINTF_LIKE(1);
bool text_equal(const char *one, const char *other);
bool text_starts(const char *text, const char *prefix);
bool text_ends(const char *text, const char *suffix);

/* Whether the text is one of the space-separated words. A word may start or end with a *. */
bool text_among(const char *text, const char *words);

/* The inside of a C string literal that holds the text, in ASCII. */
const char *text_escape(const char *text);

/* Writes "FILE:LINE: SEVERITY: TEXT [memrewrite]" to standard error. */
void tell_at(const char *file, unsigned line, const char *severity, const char *text);

/* The words, quoted where a shell needs it. */
const char *strings_shell_line(const strings *words);

#endif
