/* Sets up options. Bug: one is tested but never set. */
#include <stdio.h>
#include <stdlib.h>

struct options {
    int width;
    int verbose;
};

int main(void)
{
    struct options *options = malloc(sizeof *options);
    options->width = 80;
#ifdef FIXED
    options->verbose = 0;
#endif
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Branch) */
    if (options->verbose) /* bug */
        printf("width %d\n", options->width);
    free(options);
    return 0;
}
