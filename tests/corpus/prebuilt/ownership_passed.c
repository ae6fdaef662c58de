/* Sends a message with a library. Bug: the library has already freed it. */
#include "library/codec.h"

#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *message = strdup("hello"); /* allocated */
    codec_send(message);
#ifndef FIXED
    free(message); /* bug */
#endif
    return 0;
}
