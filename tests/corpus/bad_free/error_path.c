/* Parses a setting. Bug: on an error both the parser and its caller free the line. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int parse(char *line)
{
    if (strchr(line, '='))
        return 0;
#ifndef FIXED
    free(line); /* freed */
#endif
    return -1;
}

int main(void)
{
    char *line = strdup("colour blue"); /* allocated */
    if (parse(line) != 0)
        puts("bad setting");
    free(line); /* bug */
    return 0;
}
