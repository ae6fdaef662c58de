/* Prints a line without its indentation. Bug: it frees the pointer that it has advanced. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *line = strdup("    return 0;");
    if (!line)
        return 1;
    line += strspn(line, " \t");
    puts(line);
    free(line);
    return 0;
}
