/* Uses the stack for short texts and the heap for long ones. Bug: it frees either. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void shout(const char *text)
{
    char small[32];
    size_t size = strlen(text) + 1;
    char *buffer = size <= sizeof small ? small : malloc(size);
    for (size_t i = 0; i < size; i++)
        buffer[i] = (char)toupper((unsigned char)text[i]);
    puts(buffer);
#ifdef FIXED
    if (buffer == small)
        return;
#endif
    free(buffer); /* bug */
}

int main(void)
{
    shout("a sentence too long for the small buffer");
    shout("short");
    return 0;
}
