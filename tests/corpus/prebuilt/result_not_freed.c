/* Prints a library's versions. Bug: the texts that it returns are never freed. */
#include "library/codec.h"

#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    for (int version = 1; version <= 3; version++) {
        char *description = codec_describe(version); /* bug */
        puts(description);
#ifdef FIXED
        free(description);
#endif
    }
    return 0;
}
