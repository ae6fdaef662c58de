#include "format/gzip_size.h"

#include <stdint.h>
#include <string.h>

enum {
    SHORTEST_REPEAT = 8,
    LONGEST_REPEAT = 258,
    BITS_OF_REPEAT = 31,
    BITS_OF_BYTE = 8
};

/* Where the bytes at TEXT were last seen, or some that hash alike. */
static size_t *last_seen(struct gzip_size *size, const char *text)
{
    uint64_t bytes;
    memcpy(&bytes, text, SHORTEST_REPEAT);
    return &size->last_seen[(bytes * 0x9e3779b97f4a7c15 >> 40) % GZIP_WINDOW];
}

static size_t repeat_length(struct gzip_size *size, const char *text)
{
    size_t earlier = *last_seen(size, text);
    size_t distance = size->length - earlier;
    size_t length = 0;
    /* gzip does not use the far end of its window. */
    if (distance > GZIP_WINDOW - (2 * LONGEST_REPEAT))
        return 0;
    while (length < distance && length < LONGEST_REPEAT && text[length] &&
           size->window[(earlier + length) % GZIP_WINDOW] == (unsigned char)text[length])
        length++;
    return length;
}

size_t gzip_size_add(struct gzip_size *size, const char *text)
{
    for (const char *end = text + strlen(text); text < end;) {
        size_t length = end - text >= SHORTEST_REPEAT ? repeat_length(size, text) : 0;
        size->bits += length >= SHORTEST_REPEAT ? BITS_OF_REPEAT : BITS_OF_BYTE;
        for (const char *next = text + (length >= SHORTEST_REPEAT ? length : 1); text < next;
             text++) {
            if (end - text >= SHORTEST_REPEAT)
                *last_seen(size, text) = size->length;
            size->window[size->length++ % GZIP_WINDOW] = (unsigned char)*text;
        }
    }
    return size->bits / 8;
}
