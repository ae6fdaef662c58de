/* Tabulates Fibonacci numbers. Bug: the table lacks a place for the last one. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    int last = 20;
#ifdef FIXED
    long *table = calloc(last + 1, sizeof *table);
#else
    long *table = calloc(last, sizeof *table); /* allocated */
#endif
    table[1] = 1;
    for (int i = 2; i <= last; i++)
        table[i] = table[i - 1] + table[i - 2]; /* bug */
    long *copy = malloc(sizeof *copy);          /* next */
    *copy = table[10];
    printf("%ld\n", *copy);
    free(copy);
    free(table); /* found */
    return 0;
}
