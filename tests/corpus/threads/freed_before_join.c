/* Cancels a download. Bug: its state is freed while the worker is still running. */
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

struct download {
    long received;
    int finished;
};

static sem_t cancelled;

static void *work(void *argument)
{
    struct download *download = argument;
    sem_wait(&cancelled);
    download->finished = 1; /* bug */
    return NULL;
}

int main(void)
{
    pthread_t worker;
    struct download *download = calloc(1, sizeof *download); /* allocated */
    sem_init(&cancelled, 0, 0);
    pthread_create(&worker, NULL, work, download);
#ifndef FIXED
    free(download); /* freed */
#endif
    sem_post(&cancelled);
    pthread_join(worker, NULL);
#ifdef FIXED
    free(download);
#endif
    return 0;
}
