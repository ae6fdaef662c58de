/* Output in which data stays text, whatever bytes it holds.
 *
 * These are printf with a difference: the format is trusted and every %s argument is not. A byte
 * that could steer a terminal, reorder text or break XML is written as \xNN. The other conversions
 * are %lld, %zu, %d and %f, with flags, width and precision. */
#ifndef BASE_PRINT_H
#define BASE_PRINT_H

#include "base/base.h"

#include <stdarg.h>
#include <stdbool.h>

void print_text(FILE *out, const char *format, ...) PRINTF_LIKE(2);
void print_text_list(FILE *out, const char *format, va_list arguments);
/* Also turns markup characters in the arguments into entities. Serves HTML too. */
void print_xml(FILE *out, const char *format, ...) PRINTF_LIKE(2);

/* Writes WORD so that a shell reads it back as one word. */
void print_shell_word(FILE *out, const char *word);

/* Undoes the findings file's \xNN spelling of bytes that are not UTF-8. The caller frees it. */
char *restore_bytes(const char *text);

bool is_terminal(FILE *out);
bool wants_colour(FILE *out);

#endif
