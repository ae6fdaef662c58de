/* Writes a number from its last digit, with commas. Bug: the size leaves out the commas. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    unsigned number = 1234567;
    size_t digits = (size_t)snprintf(NULL, 0, "%u", number);
#ifdef FIXED
    size_t length = digits + (digits - 1) / 3;
#else
    size_t length = digits;
#endif
    char *text = calloc(length + 1, 1); /* allocated */
    char *start = text + length;
    for (int place = 1; number > 0; place++) {
        int is_comma = place % 4 == 0;
        *--start = (char)(is_comma ? ',' : '0' + number % 10); /* bug */
        number /= is_comma ? 1 : 10;
    }
    puts(text); /* next */
    free(text); /* found */
    return 0;
}
