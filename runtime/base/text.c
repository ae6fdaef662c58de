#include "base/text.h"

#include <stdio.h>
#include <string.h>

struct text mdbg_text_in(char *buffer, size_t capacity)
{
    buffer[0] = '\0';
    return (struct text){buffer, 0, capacity};
}

/* A name that no program can have taken for a vsnprintf of its own. */
extern int glibc_format(char *, size_t, int, size_t, const char *,
                        va_list) __asm__("__vsnprintf_chk") WEAK;

int mdbg_format(char *buffer, size_t size, const char *format, va_list arguments)
{
    return glibc_format ? glibc_format(buffer, size, 0, size, format, arguments)
                        : vsnprintf(buffer, size, format, arguments);
}

void mdbg_text_add_list(struct text *text, const char *format, va_list arguments)
{
    size_t room = text->capacity - text->length;
    int wanted = mdbg_format(text->data + text->length, room, format, arguments);
    if (wanted > 0)
        text->length += min_size((size_t)wanted, room - 1);
}

void mdbg_text_add(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    mdbg_text_add_list(text, format, arguments);
    va_end(arguments);
}

void mdbg_text_add_slice(struct text *text, struct slice slice)
{
    size_t length = min_size(slice.length, text->capacity - text->length - 1);
    memcpy(text->data + text->length, slice.data, length);
    text->length += length;
    text->data[text->length] = '\0';
}

/* Returns the length of the valid UTF-8 character that starts the slice, or 0. */
static size_t decode(struct slice slice, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)slice.data;
    *code = bytes[0];
    if (*code < 0x80)
        return 1;
    size_t length = 2 + (size_t)(*code >= 0xe0) + (size_t)(*code >= 0xf0);
    if (*code < 0xc0 || *code > 0xf4 || length > slice.length)
        return 0;
    *code &= 0xffU >> (length + 1);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3f);
    }
    bool surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

static bool steers_terminal(uint32_t code)
{
    bool reorders = (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    return (code < 0x20 && code != '\t') || (code >= 0x7f && code < 0xa0) || reorders;
}

static struct slice take(struct slice *rest, size_t length)
{
    struct slice taken = {rest->data, length};
    rest->data += length;
    rest->length -= length;
    return taken;
}

void mdbg_text_add_printable(struct text *text, struct slice slice)
{
    while (slice.length > 0) {
        uint32_t code;
        size_t length = decode(slice, &code);
        if (length == 0 || steers_terminal(code))
            mdbg_text_add(text, "\\x%02x", (unsigned char)*take(&slice, 1).data);
        else
            mdbg_text_add_slice(text, take(&slice, length));
    }
}

void mdbg_text_add_json(struct text *text, const char *string)
{
    mdbg_text_add(text, "\"");
    for (struct slice rest = mdbg_slice(string); rest.length > 0;) {
        uint32_t code;
        size_t length = decode(rest, &code);
        struct slice character = take(&rest, max_size(length, 1));
        if (length == 0)
            mdbg_text_add(text, "\\\\x%02x", (unsigned char)*character.data);
        else if (code == '"' || code == '\\')
            mdbg_text_add(text, "\\%c", (char)code);
        else if (code < 0x20)
            mdbg_text_add(text, "\\u%04x", code);
        else
            mdbg_text_add_slice(text, character);
    }
    mdbg_text_add(text, "\"");
}

void mdbg_text_add_shell_word(struct text *text, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=/.,:@%";
    if (word[0] != '\0' && word[strspn(word, plain)] == '\0') {
        mdbg_text_add(text, "%s", word);
        return;
    }
    mdbg_text_add(text, "'");
    for (; *word != '\0'; word++)
        mdbg_text_add_slice(text, *word == '\'' ? mdbg_slice("'\\''") : (struct slice){word, 1});
    mdbg_text_add(text, "'");
}

struct slice mdbg_slice(const char *string)
{
    return (struct slice){string, strlen(string)};
}

bool mdbg_slice_is(struct slice slice, const char *string)
{
    return strlen(string) == slice.length && memcmp(slice.data, string, slice.length) == 0;
}

static bool is_blank(char byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

struct slice mdbg_slice_past_byte_order_mark(struct slice slice)
{
    bool marked = slice.length >= 3 && memcmp(slice.data, "\xef\xbb\xbf", 3) == 0;
    return marked ? (struct slice){slice.data + 3, slice.length - 3} : slice;
}

struct slice mdbg_slice_trim(struct slice slice)
{
    while (slice.length > 0 && is_blank(slice.data[0]))
        take(&slice, 1);
    while (slice.length > 0 && is_blank(slice.data[slice.length - 1]))
        slice.length--;
    return slice;
}

struct slice mdbg_slice_split(struct slice *rest, char separator)
{
    const char *found = memchr(rest->data, separator, rest->length);
    struct slice head = take(rest, found ? (size_t)(found - rest->data) : rest->length);
    take(rest, found != NULL);
    return head;
}

bool mdbg_slice_number(struct slice slice, unsigned base, uint64_t *number)
{
    static const char digits[] = "0123456789abcdef";
    *number = 0;
    for (size_t i = 0; i < slice.length; i++) {
        char byte = slice.data[i];
        const char *digit = memchr(digits, byte >= 'A' ? byte | 0x20 : byte, base);
        if (!digit || __builtin_mul_overflow(*number, base, number) ||
            __builtin_add_overflow(*number, digit - digits, number))
            return false;
    }
    return slice.length > 0;
}

bool mdbg_glob_matches(const char *pattern, const char *string)
{
    const char *after_star = NULL;
    const char *retry = NULL;
    while (*string != '\0') {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = string;
        } else if (*pattern == '?' || *pattern == *string) {
            pattern++;
            string++;
        } else if (after_star) {
            pattern = after_star;
            string = ++retry;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

bool mdbg_glob_matches_path(const char *pattern, const char *path)
{
    while (!mdbg_glob_matches(pattern, path)) {
        path = strchr(path, '/');
        if (!path)
            return false;
        path++;
    }
    return true;
}

const char *mdbg_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

size_t mdbg_spelling_distance(struct slice a, struct slice b)
{
    size_t row[64];
    a.length = min_size(a.length, COUNT_OF(row) - 1);
    b.length = min_size(b.length, COUNT_OF(row) - 1);
    for (size_t j = 0; j < COUNT_OF(row); j++)
        row[j] = j;
    for (size_t i = 0; i < a.length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b.length; j++) {
            size_t replaced = diagonal + ((a.data[i] | 0x20) != (b.data[j] | 0x20));
            diagonal = row[j + 1];
            row[j + 1] = min_size(replaced, min_size(row[j], row[j + 1]) + 1);
        }
    }
    return row[b.length];
}
