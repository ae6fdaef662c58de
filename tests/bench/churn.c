/* churn PAIRS THREADS: each thread replaces small blocks of its own at random, PAIRS times.
 * It fills each block and reads it back, and does nothing else. */
#include "bench.h"

#include <pthread.h>
#include <string.h>

enum {
    LIVE_BLOCKS = 10000
};

struct worker {
    pthread_t thread;
    size_t pairs;
    size_t sum;
};

static void *churn(void *argument)
{
    struct worker *worker = argument;
    unsigned char *blocks[LIVE_BLOCKS] = {0};
    uint64_t random = 1;
    size_t sum = 0;
    for (size_t left = worker->pairs; left > 0; left--) {
        unsigned char **slot = &blocks[next_random(&random) % LIVE_BLOCKS];
        size_t size = small_size(&random);
        sum += *slot ? **slot : 0;
        free(*slot);
        *slot = need(malloc(size));
        memset(*slot, (int)size, size);
    }
    for (size_t i = 0; i < LIVE_BLOCKS; i++)
        free(blocks[i]);
    worker->sum = sum;
    return NULL;
}

int main(int argc, char **argv)
{
    size_t count = number_argument(argc, argv, 2);
    struct worker *workers = need(calloc(count, sizeof *workers));
    for (size_t i = 0; i < count; i++) {
        workers[i].pairs = number_argument(argc, argv, 1);
        if (i > 0 && pthread_create(&workers[i].thread, NULL, churn, &workers[i]) != 0)
            abort();
    }
    churn(&workers[0]);
    for (size_t i = 1; i < count; i++)
        pthread_join(workers[i].thread, NULL);
    printf("%zu\n", workers[count - 1].sum);
    free(workers);
    return 0;
}
