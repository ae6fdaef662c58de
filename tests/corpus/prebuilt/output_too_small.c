/* Escapes a field with a library. Bug: the output has no room for the added quotes. */
#include "library/codec.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    const char *field = "a 3\" by 5\" card";
#ifdef FIXED
    char *escaped = malloc(2 * strlen(field) + 1);
#else
    char *escaped = malloc(strlen(field) + 1); /* allocated */
#endif
    codec_escape(escaped, field); /* bug */
    printf("%.8s\n", escaped);    /* next */
    free(escaped);                /* found */
    return 0;
}
