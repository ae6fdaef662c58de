/* Counts the rises in a series. Bug: the last sample is compared with one that does not exist. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    size_t count = 24;
    double *samples = malloc(count * sizeof *samples); /* allocated */
    for (size_t i = 0; i < count; i++)
        samples[i] = (double)(i * 7 % 10);
    int rises = 0;
#ifdef FIXED
    for (size_t i = 0; i + 1 < count; i++)
#else
    for (size_t i = 0; i < count; i++)
#endif
        rises += samples[i + 1] > samples[i]; /* bug */
    printf("%d rises\n", rises);
    free(samples);
    return 0;
}
