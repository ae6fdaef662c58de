/* Stores a record behind a header. Bug: the total wraps around in a 16-bit variable. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    HEADER_BYTES = 64
};

static void store(const char *record, uint16_t length)
{
#ifdef FIXED
    size_t total = HEADER_BYTES + length;
#else
    uint16_t total = HEADER_BYTES + length;
#endif
    char *frame = malloc(total);   /* allocated */
    memcpy(frame, record, length); /* bug */
    printf("stored %zu bytes\n", (size_t)total);
    free(frame);
}

int main(void)
{
    static const char record[65500];
    store(record, sizeof record);
    return 0;
}
