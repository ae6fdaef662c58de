/* A program written for glibc's mcheck. It forgets the room for the slash in a path. */
#include <mcheck.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *join(const char *directory, const char *name)
{
    char *path = malloc(strlen(directory) + strlen(name) + 1); /* The bug: this should be + 2. */
    char *end = path;
    if (!path)
        exit(1);
    while (*directory)
        *end++ = *directory++;
    *end++ = '/';
    while (*name)
        *end++ = *name++;
    *end = '\0';
    return path;
}

int main(void)
{
    if (mcheck(NULL) != 0)
        fputs("mcheck is not available\n", stderr);
    mtrace();
    char *path = join("/etc", "motd");
    puts(path);
    free(path);
    return 0;
}
