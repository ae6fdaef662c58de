/* Reads options. Bug: an option given twice loses its first value. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *output;

int main(void)
{
    const char *arguments[] = {"-oa.out", "-v", "-oprogram"};
    for (int i = 0; i < 3; i++) {
        if (strncmp(arguments[i], "-o", 2) != 0)
            continue;
#ifdef FIXED
        free(output);
#endif
        output = strdup(arguments[i] + 2); /* bug */
    }
    puts(output);
    free(output);
    return 0;
}
