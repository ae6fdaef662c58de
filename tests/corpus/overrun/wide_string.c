/* Copies a wide string. Bug: the terminator gets one byte, not one wide character. */
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

int main(void)
{
    const wchar_t *title = L"Preferences";
#ifdef FIXED
    wchar_t *copy = malloc((wcslen(title) + 1) * sizeof *copy);
#else
    wchar_t *copy = malloc(wcslen(title) * sizeof *copy + 1); /* allocated */
#endif
    wcscpy(copy, title); /* bug */
    printf("%c\n", (char)copy[0]);
    free(copy);
    return 0;
}
