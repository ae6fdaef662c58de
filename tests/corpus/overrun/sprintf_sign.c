/* Formats a balance. Bug: the buffer has room for ten digits but not for a sign. */
#include <stdio.h>
#include <stdlib.h>

static void show(int balance)
{
#ifdef FIXED
    char *text = malloc(sizeof "-2147483648");
#else
    char *text = malloc(sizeof "2147483647"); /* allocated */
#endif
    sprintf(text, "%d", balance); /* bug */
    puts(text);
    free(text);
}

int main(void)
{
    show(1500);
    show(-2000000000);
    return 0;
}
