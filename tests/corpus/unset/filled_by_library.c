/* Has a prebuilt library escape a text. Bug: it looks past the result. */
#include "../prebuilt/library/codec.h"

#include <stdio.h>

int main(void)
{
    char escaped[16]; /* origin */
    codec_escape(escaped, "a\"b");
#ifdef FIXED
    size_t last = 3;
#else
    size_t last = 9;
#endif
    if (escaped[last] == '"') /* bug */
        puts("it ends with a quote");
    return 0;
}
