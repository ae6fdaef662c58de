/* Messages, memory and strings. Running out of memory ends the program, so callers do not check. */
#ifndef BASE_BASE_H
#define BASE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* As with diff and grep, 1 is an answer and 2 is trouble. */
enum {
    EXIT_FINDINGS = 1,
    EXIT_MISUSE = 2
};

/* What messages start with. */
extern const char *program_name;

/* Each writes one line to stderr, and takes the conversions that print_text does. */
void say(const char *format, ...) PRINTF_LIKE(1);
void warn(const char *format, ...) PRINTF_LIKE(1);
void complain(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void die(const char *format, ...) PRINTF_LIKE(1);

void *allocate(size_t size);
void *reallocate(void *memory, size_t size);
void *allocate_zeroed(size_t count, size_t element_size);
/* Makes room for element number COUNT of an array that only this function has sized, and zeroes it.
 */
void *extend(void *array, size_t count, size_t element_size);
char *format_string(const char *format, ...) PRINTF_LIKE(1);

/* A string built by writing to a stream. */
struct builder {
    FILE *stream;
    char *text;
    size_t length;
};

FILE *builder_open(struct builder *builder);
/* The caller frees the result. */
char *builder_finish(struct builder *builder);

/* qsort, except that an empty array may be NULL. */
void sort(void *array, size_t count, size_t element_size, int (*order)(const void *, const void *));
/* Adds two counts, and stops at the largest value rather than overflow. */
long long add_counts(long long a, long long b);
/* What follows the last slash, if there is one. */
const char *base_name(const char *path);
/* Whether it is a regular file that this user may execute. */
bool is_program(const char *path);

/* "s", unless COUNT is 1. */
const char *plural(long long count);

#endif
