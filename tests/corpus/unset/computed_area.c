/* Compares an area. Bug: it was computed from a height that was never set. */
#include <stdio.h>
#include <stdlib.h>

struct box {
    int width, height;
};

int main(void)
{
    struct box *box = malloc(sizeof *box);
    box->width = 3;
#ifdef FIXED
    box->height = 2;
#endif
    long area = (long)box->width * box->height;
    if (area > 10) /* bug */
        puts("large");
    free(box);
    return 0;
}
