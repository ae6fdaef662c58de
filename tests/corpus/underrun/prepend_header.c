/* Puts a header in front of a payload. Bug: too little room was kept for it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    const char *header = "LEN 00005\n";
#ifdef FIXED
    size_t headroom = strlen(header);
#else
    size_t headroom = 8;
#endif
    char *buffer = malloc(headroom + sizeof "hello"); /* allocated */
    char *payload = strcpy(buffer + headroom, "hello");
    memcpy(payload - strlen(header), header, strlen(header)); /* bug */
    puts(buffer);
    free(buffer);
    return 0;
}
