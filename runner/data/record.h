/* Access to the members of a record. One that is missing or of the wrong type reads as empty. */
#ifndef RUNNER_RECORD_H
#define RUNNER_RECORD_H

#include "base/base.h"

#include <jansson.h>
#include <limits.h>
#include <stdbool.h>

enum {
    FORMAT_VERSION = 1
};

/* Declares ELEMENT and sets it to each element of ARRAY, which is evaluated on every turn. */
#define FOR_EACH(element, array)                                                                   \
    for (size_t element##_index = 0; element##_index < json_array_size(array); element##_index++)  \
        for (json_t * (element) = json_array_get(array, element##_index); element; (element) = NULL)

const char *get_text(const json_t *object, const char *name);
bool has_text(const json_t *object, const char *name, const char *value);
/* Never negative. */
long long get_count(const json_t *object, const char *name);
bool is_record(const json_t *record, const char *type);

json_t *new_record(const char *type);
/* Formats a string as print_text does, so the result is always valid. */
json_t *new_text(const char *format, ...) PRINTF_LIKE(1);
void copy_member(json_t *to, const json_t *from, const char *name);
/* Writes VALUE on one line, without a newline. */
void print_json(FILE *out, const json_t *value);

/* A location in words: "list.c:12", else "libz.so.1+0x11a9", else "unknown location". */
struct place {
    char text[PATH_MAX + 32];
};

struct place place_of(const json_t *location);
/* The place of OBJECT's "location" member. */
struct place place_in(const json_t *object);
bool has_source(const json_t *location);

/* Makes KEY a member of an object that serves as a set. Returns whether it is new. */
bool add_to_set(json_t *set, const char *key);
/* Looks KEY up in an object that maps keys to array positions. A new key is given position COUNT.
 */
size_t position_for(json_t *index, const char *key, size_t count);

#endif
