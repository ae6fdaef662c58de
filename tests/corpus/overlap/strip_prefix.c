/* Drops "./" from a path. Bug: strcpy copies the string over itself. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *path = strdup("./src/main.c");
    const char *rest = path + strspn(path, "./");
#ifdef FIXED
    memmove(path, rest, strlen(rest) + 1);
#else
    strcpy(path, rest); /* bug */
#endif
    puts(path);
    free(path);
    return 0;
}
