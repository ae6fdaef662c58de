/* Counts the characters of a quoted text. Bug: a final backslash skips the terminator. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *text = strdup("C:\\\\temp\\"); /* allocated */
    int characters = 0;
    for (size_t i = 0; text[i] != '\0'; i++) { /* bug */
#ifdef FIXED
        i += text[i] == '\\' && text[i + 1] != '\0';
#else
        i += text[i] == '\\';
#endif
        characters++;
    }
    printf("%d characters\n", characters);
    free(text);
    return 0;
}
