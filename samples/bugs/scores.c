/* Keeps a growing table of scores. Bug: a pointer into the table outlives a realloc. */
#include <stdio.h>
#include <stdlib.h>

struct table {
    int *scores;
    size_t count;
};

static int *add_player(struct table *table)
{
    int *scores = realloc(table->scores, (table->count + 1) * sizeof *scores);
    if (!scores)
        exit(1);
    table->scores = scores;
    scores[table->count] = 0;
    return &scores[table->count++];
}

int main(void)
{
    struct table table = {NULL, 0};
    int *first = add_player(&table);
    while (table.count < 32)
        add_player(&table);
    *first = 100;
    printf("the first of %zu players has %d points\n", table.count, table.scores[0]);
    free(table.scores);
    return 0;
}
