/* Builds a matrix through an allocation wrapper. Bug: it frees the index but not the rows. */
#include <stdio.h>
#include <stdlib.h>

static void *xcalloc(size_t count, size_t size)
{
    void *block = calloc(count, size);
    if (!block)
        abort();
    return block;
}

int main(void)
{
    int size = 5;
    double **rows = xcalloc(size, sizeof *rows);
    for (int i = 0; i < size; i++) {
        rows[i] = xcalloc(size, sizeof **rows); /* bug */
        rows[i][i] = 1;
    }
    printf("%g\n", rows[2][2]);
#ifdef FIXED
    for (int i = 0; i < size; i++)
        free(rows[i]);
#endif
    free(rows);
    return 0;
}
