/* Joins a directory and a file name. Bug: the size leaves out the slash. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    const char *directory = "/etc/editor";
    const char *name = "keys.conf";
#ifdef FIXED
    char *path = malloc(strlen(directory) + 1 + strlen(name) + 1);
#else
    char *path = malloc(strlen(directory) + strlen(name) + 1); /* allocated */
#endif
    strcpy(path, directory);
    strcat(path, "/");
    strcat(path, name); /* bug */
    puts(path);
    free(path);
    return 0;
}
