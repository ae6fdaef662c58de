/* Counts how often each rating from 1 to 5 was given. Bug: 0, for "no answer", is counted too. */
#include <stdio.h>
#include <stdlib.h>

enum {
    STARS = 5
};

int main(void)
{
    const int ratings[] = {4, 5, 3, 0, 5, 4, 1};
    int *counts = calloc(STARS, sizeof *counts);
    if (!counts)
        return 1;
    for (size_t i = 0; i < sizeof ratings / sizeof *ratings; i++)
        counts[ratings[i] - 1]++;
    for (int stars = 1; stars <= STARS; stars++)
        printf("%d stars: %d\n", stars, counts[stars - 1]);
    free(counts);
    return 0;
}
