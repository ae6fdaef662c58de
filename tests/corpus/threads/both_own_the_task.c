/* Hands a task to a worker. Bug: both threads believe that they own it. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *work(void *task)
{
    puts(task);
    free(task); /* freed */
    return NULL;
}

int main(void)
{
    pthread_t worker;
    char *task = strdup("compress the logs"); /* allocated */
    pthread_create(&worker, NULL, work, task);
    pthread_join(worker, NULL);
#ifndef FIXED
    free(task); /* bug */
#endif
    return 0;
}
