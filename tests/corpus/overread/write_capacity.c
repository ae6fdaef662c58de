/* Saves the samples that were kept. Bug: it writes as many as there were before shrinking. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    size_t capacity = 64;
    size_t kept = 10;
    short *samples = calloc(capacity, sizeof *samples);
    samples = realloc(samples, kept * sizeof *samples); /* allocated */
    FILE *file = fopen("/dev/null", "wb");
    if (!file)
        abort();
#ifdef FIXED
    fwrite(samples, sizeof *samples, kept, file);
#else
    /* NOLINTNEXTLINE(clang-analyzer-unix.StdCLibraryFunctions) */
    fwrite(samples, sizeof *samples, capacity, file); /* bug */
#endif
    fclose(file);
    free(samples);
    return 0;
}
