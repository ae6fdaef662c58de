/* Makes a point. Bug: it allocates the size of the pointer. */
#include <stdio.h>
#include <stdlib.h>

struct point {
    double x, y;
};

int main(void)
{
#ifdef FIXED
    struct point *point = malloc(sizeof *point);
#else
    /* NOLINTNEXTLINE(bugprone-sizeof-expression, clang-analyzer-unix.MallocSizeof) */
    struct point *point = malloc(sizeof point); /* allocated */
#endif
    point->x = 3;
    point->y = 4;             /* bug */
    printf("%g\n", point->x); /* next */
    free(point);              /* found */
    return 0;
}
