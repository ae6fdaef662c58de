/* exchange ROUNDS: two threads send each other batches of messages, and free what they receive. */
#include "bench.h"

#include <pthread.h>
#include <string.h>

enum {
    BATCH = 2000
};

struct side {
    struct side *peer;
    uint64_t random;
    size_t sum;
    /* One batch is being read while the next is written. */
    unsigned char *sent[2][BATCH];
};

static pthread_barrier_t both_sent;
static size_t rounds;

static void *converse(void *argument)
{
    struct side *side = argument;
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < BATCH; i++) {
            size_t size = small_size(&side->random);
            unsigned char *message = need(malloc(size));
            memset(message, (int)size, size);
            side->sent[round % 2][i] = message;
        }
        pthread_barrier_wait(&both_sent);
        unsigned char **received = side->peer->sent[round % 2];
        for (size_t i = 0; i < BATCH; i++) {
            side->sum += received[i][0];
            free(received[i]);
        }
    }
    return NULL;
}

int main(int argc, char **argv)
{
    static struct side sides[2] = {{.peer = &sides[1], .random = 1},
                                   {.peer = &sides[0], .random = 2}};
    pthread_t other;
    rounds = number_argument(argc, argv, 1);
    pthread_barrier_init(&both_sent, NULL, 2);
    if (pthread_create(&other, NULL, converse, &sides[1]) != 0)
        return 1;
    converse(&sides[0]);
    pthread_join(other, NULL);
    printf("%zu %zu\n", sides[0].sum, sides[1].sum);
    return 0;
}
