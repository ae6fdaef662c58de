/* Removes the newline from each line. Bug: an empty line has no last character. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void chop(char *line)
{
    size_t length = strlen(line);
#ifdef FIXED
    if (length == 0)
        return;
#endif
    line[length - 1] = '\0'; /* bug */
}

int main(void)
{
    const char *input[] = {"first\n", "", "third\n"};
    for (int i = 0; i < 3; i++) {
        char *line = strdup(input[i]); /* allocated */
        chop(line);
        puts(line);
        free(line); /* found */
    }
    return 0;
}
