/* Lets a library keep a statistic. Bug: the library still holds the pointer after the free. */
#include "library/codec.h"

#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    char escaped[32];
    size_t *length = malloc(sizeof *length); /* allocated */
    codec_report_length_to(length);
    codec_escape(escaped, "first");
    printf("%zu\n", *length);
#ifdef FIXED
    codec_report_length_to(NULL);
#endif
    free(length);                    /* freed */
    codec_escape(escaped, "second"); /* bug */
    return 0;
}
