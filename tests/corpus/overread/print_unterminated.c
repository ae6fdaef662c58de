/* Prints a token cut from a line. Bug: %s needs a terminator, and the token has none. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    const char *line = "Content-Type: text/plain";
    size_t length = strcspn(line, ":");
    char *token = malloc(length); /* allocated */
    memcpy(token, line, length);
#ifdef FIXED
    printf("header %.*s found\n", (int)length, token);
#else
    printf("header %s found\n", token); /* bug */
#endif
    free(token);
    return 0;
}
