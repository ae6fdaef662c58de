/* Echoes a request. Bug: it trusts the length that the request claims. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void echo(const char *request, size_t size)
{
    char reply[256];
    size_t length = (unsigned char)request[0];
#ifdef FIXED
    if (length > size - 1)
        length = size - 1;
#endif
    memcpy(reply, request + 1, length); /* bug */
    printf("%zu of %zu bytes, from %c\n", length, size, reply[0]);
}

int main(void)
{
    char *request = strdup("\100ping"); /* allocated */
    echo(request, strlen(request));
    free(request);
    return 0;
}
