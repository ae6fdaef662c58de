/* Builds a greeting. Bug: it appends to a buffer that holds no string yet. */
#include <stdio.h>
#include <string.h>

int main(void)
{
    char line[64]; /* origin */
    line[32] = '\0';
#ifdef FIXED
    line[0] = '\0';
#endif
    strcat(line, "hello"); /* bug */
    puts(line);
    return 0;
}
