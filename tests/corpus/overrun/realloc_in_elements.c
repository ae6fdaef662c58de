/* A growing array. Bug: realloc is given a number of elements, not of bytes. */
#include <stdio.h>
#include <stdlib.h>

struct vector {
    int *items;
    size_t count, capacity;
};

static void push(struct vector *vector, int item)
{
    if (vector->count == vector->capacity) {
        vector->capacity += 16;
#ifdef FIXED
        vector->items = realloc(vector->items, vector->capacity * sizeof *vector->items);
#else
        vector->items = realloc(vector->items, vector->capacity); /* allocated */
#endif
    }
    vector->items[vector->count++] = item; /* bug */
}

int main(void)
{
    struct vector squares = {0};
    for (int i = 1; i <= 6; i++)
        push(&squares, i * i);
    printf("%zu squares from %d\n", squares.count, squares.items[0]); /* next */
    free(squares.items);                                              /* found */
    return 0;
}
