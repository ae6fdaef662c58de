/* Reads a command with the C library. Bug: %s has no width. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    const char *line = "unsubscribe all";
    char *command = malloc(8); /* allocated */
#ifdef FIXED
    sscanf(line, "%7s", command);
#else
    sscanf(line, "%s", command); /* bug */
#endif
    printf("%.3s\n", command); /* next */
    free(command);             /* found */
    return 0;
}
