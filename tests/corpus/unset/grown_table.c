/* Grows a table of counts. Bug: the new half is not cleared. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    int *counts = calloc(4, sizeof *counts);
    counts = realloc(counts, 8 * sizeof *counts); /* origin */
#ifdef FIXED
    memset(counts + 4, 0, 4 * sizeof *counts);
#endif
    for (int i = 0; i < 8; i++)
        if (counts[i] > 0) /* bug */
            printf("%d was seen\n", i);
    free(counts);
    return 0;
}
