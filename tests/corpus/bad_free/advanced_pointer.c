/* Skips a line's indentation. Bug: it frees the pointer that it advanced. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *line = strdup("    return 0;"); /* allocated */
    char *text = line + strspn(line, " ");
    puts(text);
#ifdef FIXED
    free(line);
#else
    free(text); /* bug */
#endif
    return 0;
}
