/* Sums a packet's body with a library. Bug: the length still counts the header. */
#include "library/codec.h"

#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    size_t size = 128;
    size_t header = 8;
    unsigned char *packet = calloc(size, 1); /* allocated */
#ifdef FIXED
    printf("%u\n", codec_checksum(packet + header, size - header));
#else
    printf("%u\n", codec_checksum(packet + header, size)); /* bug */
#endif
    free(packet);
    return 0;
}
