/* Files keys in buckets. Bug: a negative key has a negative remainder. */
#include <stdio.h>
#include <stdlib.h>

enum {
    BUCKETS = 7
};

int main(void)
{
    const int keys[] = {15, 4, -9, 20};
    int *buckets = calloc(BUCKETS, sizeof *buckets); /* allocated */
    for (int i = 0; i < 4; i++) {
#ifdef FIXED
        int bucket = (keys[i] % BUCKETS + BUCKETS) % BUCKETS;
#else
        int bucket = keys[i] % BUCKETS;
#endif
        buckets[bucket] = keys[i]; /* bug */
    }
    printf("%d\n", buckets[1]); /* next */
    free(buckets);              /* found */
    return 0;
}
