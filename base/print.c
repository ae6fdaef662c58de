#include "base/print.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_harmless(uint32_t code)
{
    bool control = (code < 0x20 && code != '\t') || (code >= 0x7f && code < 0xa0);
    bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    bool no_character =
        (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff || code > 0x10ffff;
    return !control && !reorders && !no_character;
}

/* The length of the harmless UTF-8 character that TEXT starts with, or 0. */
static size_t harmless_length(const char *text)
{
    static const uint32_t least_code[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return is_harmless(bytes[0]);
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    size_t length = 2U + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    return code >= least_code[length] && is_harmless(code) ? length : 0;
}

/* The length of the start of TEXT that is harmless and has none of the SPECIAL characters. */
static size_t plain_length(const char *text, const char *special)
{
    size_t length = 0;
    for (size_t step; (step = harmless_length(text + length)) && !strchr(special, text[length]);)
        length += step;
    return length;
}

static void print_escaped(FILE *out, const char *text, const char *markup)
{
    for (;; text++) {
        size_t length = plain_length(text, markup);
        fwrite(text, 1, length, out);
        text += length;
        if (!*text)
            return;
        fprintf(out, strchr(markup, *text) ? "&#%d;" : "\\x%02x", (unsigned char)*text);
    }
}

static void print_list(FILE *out, const char *markup, const char *format, va_list arguments)
{
    for (;;) {
        size_t length = strcspn(format, "%");
        fwrite(format, 1, length, out);
        format += length;
        if (!*format)
            return;
        length = 2 + strcspn(format + 1, "sduf%");
        char conversion[16] = "";
        strncat(conversion, format, length < sizeof conversion ? length : 0);
        format += length;
        if (format[-1] == 's')
            print_escaped(out, va_arg(arguments, const char *), markup);
        else if (format[-1] == '%')
            fputc('%', out);
        else if (format[-1] == 'f')
            fprintf(out, conversion, va_arg(arguments, double)); // NOLINT(bugprone-branch-clone)
        else if (format[-1] == 'u')
            fprintf(out, conversion, va_arg(arguments, size_t));
        else if (format[-2] == 'l')
            fprintf(out, conversion, va_arg(arguments, long long));
        else
            fprintf(out, conversion, va_arg(arguments, int));
    }
}

void print_text_list(FILE *out, const char *format, va_list arguments)
{
    print_list(out, "", format, arguments);
}

void print_text(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_text_list(out, format, arguments);
    va_end(arguments);
}

void print_xml(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_list(out, "<>&\"'", format, arguments);
    va_end(arguments);
}

static bool needs_no_quotes(const char *word)
{
    for (const char *at = word; *at; at++)
        if (!isalnum((unsigned char)*at) && !strchr("%+,-./:=@_", *at))
            return false;
    return *word != '\0';
}

void print_shell_word(FILE *out, const char *word)
{
    if (needs_no_quotes(word)) {
        fputs(word, out);
        return;
    }
    /* Only $'...' can spell a control character without holding one. */
    bool spelt = word[plain_length(word, "")] != '\0';
    fputs(spelt ? "$'" : "'", out);
    for (; *word; word++) {
        unsigned char byte = (unsigned char)*word;
        if (spelt && (!isprint(byte) || byte == '\'' || byte == '\\'))
            fprintf(out, "\\%03o", byte);
        else if (byte == '\'')
            fputs("'\\''", out);
        else
            fputc(byte, out);
    }
    fputc('\'', out);
}

char *restore_bytes(const char *text)
{
    char *bytes = allocate(strlen(text) + 1);
    char *end = bytes;
    while (*text) {
        if (strncmp(text, "\\x", 2) == 0 && text[2] && strchr("89abcdefABCDEF", text[2]) &&
            isxdigit((unsigned char)text[3])) {
            *end++ = (char)strtol((char[]){text[2], text[3], '\0'}, NULL, 16);
            text += 4;
        } else {
            *end++ = *text++;
        }
    }
    *end = '\0';
    return bytes;
}

bool is_terminal(FILE *out)
{
    const char *terminal = getenv("TERM");
    return isatty(fileno(out)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool wants_colour(FILE *out)
{
    const char *refusal = getenv("NO_COLOR");
    return is_terminal(out) && !(refusal && *refusal);
}
