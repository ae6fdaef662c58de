#include "data/record.h"

#include "base/print.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *get_text(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

bool has_text(const json_t *object, const char *name, const char *value)
{
    return strcmp(get_text(object, name), value) == 0;
}

long long get_count(const json_t *object, const char *name)
{
    const json_t *member = json_object_get(object, name);
    double value = json_number_value(member);
    if (value <= 0)
        return 0;
    if (json_is_integer(member))
        return json_integer_value(member);
    return value < (double)LLONG_MAX ? (long long)value : LLONG_MAX;
}

bool is_record(const json_t *record, const char *type)
{
    return has_text(record, "record", type);
}

json_t *new_record(const char *type)
{
    return json_pack("{si ss si}", "memdebug", FORMAT_VERSION, "record", type, "pid", getpid());
}

json_t *new_text(const char *format, ...)
{
    struct builder builder;
    va_list arguments;
    va_start(arguments, format);
    print_text_list(builder_open(&builder), format, arguments);
    va_end(arguments);
    char *text = builder_finish(&builder);
    json_t *value = json_string(text);
    free(text);
    return value;
}

void copy_member(json_t *to, const json_t *from, const char *name)
{
    json_t *member = json_object_get(from, name);
    if (member)
        json_object_set(to, name, member);
}

void print_json(FILE *out, const json_t *value)
{
    /* ASCII, because a terminal obeys some control characters that JSON leaves alone. */
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_ENCODE_ANY);
    fputs(text, out);
    free(text);
}

struct place place_of(const json_t *location)
{
    struct place place;
    const char *file = get_text(location, "file");
    const char *module = get_text(location, "module");
    const char *offset = get_text(location, "offset");
    long long line = get_count(location, "line");
    if (*file && line)
        snprintf(place.text, sizeof place.text, "%.*s:%lld", PATH_MAX, file, line);
    else if (*module)
        snprintf(place.text, sizeof place.text, "%.*s%s%.20s", PATH_MAX, module, *offset ? "+" : "",
                 offset);
    else
        snprintf(place.text, sizeof place.text, "%s", *file ? file : "unknown location");
    return place;
}

struct place place_in(const json_t *object)
{
    return place_of(json_object_get(object, "location"));
}

bool has_source(const json_t *location)
{
    return *get_text(location, "file") && get_count(location, "line") > 0;
}

bool add_to_set(json_t *set, const char *key)
{
    size_t count = json_object_size(set);
    json_object_set_new_nocheck(set, key, json_null());
    return json_object_size(set) > count;
}

size_t position_for(json_t *index, const char *key, size_t count)
{
    const json_t *position = json_object_get(index, key);
    if (position)
        return (size_t)json_integer_value(position);
    json_object_set_new_nocheck(index, key, json_integer((json_int_t)count));
    return count;
}
