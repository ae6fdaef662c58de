#include "util/text.h"

#include "base/print.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *buffer_extend(struct buffer *buffer, size_t size)
{
    buffer->data = memory_reserve(buffer->data, &buffer->capacity, buffer->size + size + 1, 1);
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
    return buffer->data + buffer->size - size;
}

void buffer_add(struct buffer *buffer, const char *bytes, size_t size)
{
    char *room = buffer_extend(buffer, size);
    if (size)
        memcpy(room, bytes, size);
}

void buffer_puts(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

__attribute__((format(printf, 2, 0))) static void
buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (size < 0)
        die("out of memory");
    vsnprintf(buffer_extend(buffer, (size_t)size), (size_t)size + 1, format, arguments);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

void strings_add_all(strings *list, const char *const *until_null)
{
    for (; *until_null; until_null++)
        PUSH(list, *until_null);
}

void strings_extend(strings *list, const strings *more)
{
    EACH (text, more)
        PUSH(list, *text);
}

bool strings_contain(const strings *list, const char *text)
{
    EACH (each, list)
        if (text_equal(*each, text))
            return true;
    return false;
}

const char *strings_join(const strings *list, const char *separator)
{
    struct buffer joined = {0};
    EACH (text, list)
        buffer_printf(&joined, "%s%s", text == list->items ? "" : separator, *text);
    return buffer_text(&joined);
}

char *text_copy(const char *bytes, size_t size)
{
    return memcpy(memory_new(size + 1), bytes, size);
}

char *text_format(const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    return text.data;
}

bool text_equal(const char *one, const char *other)
{
    return strcmp(one, other) == 0;
}

bool text_starts(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool text_ends(const char *text, const char *suffix)
{
    size_t size = strlen(text);
    return size >= strlen(suffix) && text_equal(text + size - strlen(suffix), suffix);
}

static bool matches_word(const char *text, const char *word, size_t word_size)
{
    bool any_start = word[0] == '*';
    bool any_end = word_size > 1 && word[word_size - 1] == '*';
    size_t fixed = word_size - any_start - any_end;
    size_t size = strlen(text);
    if (any_start && any_end)
        return memmem(text, size, word + 1, fixed) != NULL;
    if (size < fixed || (size > fixed && !any_start && !any_end))
        return false;
    return memcmp(any_start ? text + size - fixed : text, word + any_start, fixed) == 0;
}

bool text_among(const char *text, const char *words)
{
    while (*words) {
        size_t size = strcspn(words, " ");
        if (matches_word(text, words, size))
            return true;
        words += size + strspn(words + size, " ");
    }
    return false;
}

const char *text_escape(const char *text)
{
    struct buffer escaped = {0};
    for (const char *at = text; *at; at++) {
        unsigned char byte = (unsigned char)*at;
        if (byte == '"' || byte == '\\' || (byte == '?' && at > text && at[-1] == '?'))
            buffer_printf(&escaped, "\\%c", byte);
        else if (byte < ' ' || byte > '~')
            buffer_printf(&escaped, "\\%03o", byte);
        else
            buffer_add(&escaped, at, 1);
    }
    return buffer_text(&escaped);
}

void tell_at(const char *file, unsigned line, const char *severity, const char *text)
{
    print_text(stderr, "%s:%zu: %s: %s [memrewrite]\n", file, (size_t)line, severity, text);
}

const char *strings_shell_line(const strings *words)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    EACH (word, words) {
        fputs(word == words->items ? "" : " ", out);
        print_shell_word(out, *word);
    }
    char *built = builder_finish(&builder);
    const char *line = text_format("%s", built);
    free(built);
    return line;
}
