/* Reads a length. Bug: only two of its four bytes were copied. */
#include <stdio.h>
#include <string.h>

int main(void)
{
    const unsigned char packet[] = {9, 0, 0, 0};
    unsigned length;
#ifdef FIXED
    memcpy(&length, packet, sizeof length);
#else
    memcpy(&length, packet, 2);
#endif
    if (length > 100) /* bug */
        puts("too long");
    return 0;
}
