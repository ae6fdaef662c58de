/* Builds a list of numbers. Bug: sprintf reads the buffer that it is writing. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append(char *list, const char *so_far, int number)
{
#ifdef FIXED
    sprintf(list + strlen(so_far), " %d", number);
#else
    sprintf(list, "%s %d", so_far, number); /* bug */
#endif
}

int main(void)
{
    char *list = strcpy(malloc(64), "ports:");
    append(list, list, 80);
    append(list, list, 443);
    puts(list);
    free(list);
    return 0;
}
