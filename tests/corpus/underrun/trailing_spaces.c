/* Measures a field without its trailing spaces. Bug: a blank field is read from before its start.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *field = strdup("    "); /* allocated */
    const char *end = field + strlen(field);
#ifdef FIXED
    while (end > field && end[-1] == ' ')
#else
    while (end[-1] == ' ') /* bug */
#endif
        end--;
    printf("%td characters\n", end - field);
    free(field);
    return 0;
}
