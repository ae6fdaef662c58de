/* Plots a point in a wide image. Bug: x and y are swapped, so the write lands far past the end. */
#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = 64,
    HEIGHT = 8
};

static void plot(unsigned char *image, int x, int y)
{
#ifdef FIXED
    image[y * WIDTH + x] = 255;
#else
    image[x * WIDTH + y] = 255; /* bug */
#endif
}

int main(void)
{
    unsigned char *image = calloc(HEIGHT, WIDTH); /* allocated */
    plot(image, 12, 3);
    printf("%d\n", image[3 * WIDTH + 12]);
    free(image); /* found */
    return 0;
}
