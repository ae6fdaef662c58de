/* Gives each thread a scratch buffer. Bug: nothing frees it when the thread ends. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static pthread_key_t scratch_key;

static void *work(void *name)
{
    pthread_setspecific(scratch_key, malloc(128)); /* bug */
    char *scratch = pthread_getspecific(scratch_key);
    snprintf(scratch, 128, "worker %s", (char *)name);
    puts(scratch);
    return NULL;
}

int main(void)
{
    char *names[] = {"one", "two", "three"};
#ifdef FIXED
    pthread_key_create(&scratch_key, free);
#else
    pthread_key_create(&scratch_key, NULL);
#endif
    for (int i = 0; i < 3; i++) {
        pthread_t worker;
        pthread_create(&worker, NULL, work, names[i]);
        pthread_join(worker, NULL);
    }
    return 0;
}
