/* A helper pads a caller's local buffer. Bug: its terminator goes one byte past the end. */
#include <stdio.h>

static void pad(char *field, size_t width)
{
    for (size_t i = 0; i < width; i++)
        field[i] = '.';
    field[width] = '\0'; /* bug */
}

int main(void)
{
    char field[12];
#ifdef FIXED
    pad(field, sizeof field - 1);
#else
    pad(field, sizeof field);
#endif
    puts(field);
    return 0;
}
