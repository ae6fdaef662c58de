#include "codec.h"

#include <stdio.h>
#include <stdlib.h>

static size_t *reported_length;

void codec_escape(char *output, const char *text)
{
    size_t length = 0;
    for (; *text; text++) {
        if (*text == '"')
            output[length++] = '"';
        output[length++] = *text;
    }
    output[length] = '\0';
    if (reported_length)
        *reported_length = length;
}

unsigned codec_checksum(const unsigned char *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i++)
        sum = sum * 31 + bytes[i];
    return sum;
}

void codec_report_length_to(size_t *length)
{
    reported_length = length;
}

void codec_send(char *text)
{
    puts(text);
    free(text);
}

char *codec_describe(int version)
{
    char *text = malloc(32);
    if (text)
        snprintf(text, 32, "codec %d", version);
    return text;
}
