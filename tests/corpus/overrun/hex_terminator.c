/* Prints a digest in hexadecimal. Bug: the text has no room for its terminator. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    const unsigned char digest[] = {0xde, 0xad, 0xbe, 0xef, 0x42};
    size_t length = 2 * sizeof digest;
#ifdef FIXED
    char *text = malloc(length + 1);
#else
    char *text = malloc(length); /* allocated */
#endif
    for (size_t i = 0; i < length; i++)
        text[i] = "0123456789abcdef"[i % 2 ? digest[i / 2] & 15 : digest[i / 2] >> 4];
    text[length] = '\0';                 /* bug */
    printf("%.*s\n", (int)length, text); /* next */
    free(text);                          /* found */
    return 0;
}
