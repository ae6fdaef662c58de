/* Splits an array between workers. Bug: the last share is rounded up past the end. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    COUNT = 11,
    WORKERS = 3,
    SHARE = (COUNT + WORKERS - 1) / WORKERS
};

static int *squares;

static void *work(void *argument)
{
    int first = *(int *)argument;
    int end = first + SHARE;
#ifdef FIXED
    end = end < COUNT ? end : COUNT;
#endif
    for (int i = first; i < end; i++)
        squares[i] = i * i; /* bug */
    return NULL;
}

int main(void)
{
    pthread_t threads[WORKERS];
    int firsts[WORKERS];
    squares = malloc(COUNT * sizeof *squares); /* allocated */
    for (int i = 0; i < WORKERS; i++) {
        firsts[i] = i * SHARE;
        pthread_create(&threads[i], NULL, work, &firsts[i]);
    }
    for (int i = 0; i < WORKERS; i++)
        pthread_join(threads[i], NULL);
    free(squares); /* found */
    return 0;
}
