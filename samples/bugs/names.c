/* Greets a few people. Bug: a copied name has no room for its terminator. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *capitalised(const char *name)
{
    size_t length = strlen(name);
    char *copy = malloc(length);
    if (!copy)
        return NULL;
    for (size_t i = 0; i <= length; i++)
        copy[i] = name[i];
    copy[0] = (char)toupper((unsigned char)copy[0]);
    return copy;
}

int main(void)
{
    const char *names[] = {"ada", "dennis", "grace"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char *name = capitalised(names[i]);
        if (!name)
            return 1;
        printf("Hello, %.*s\n", (int)strlen(names[i]), name);
        free(name);
    }
    return 0;
}
