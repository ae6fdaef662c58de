/* Each scenario loses 77 bytes, whose address stays behind where nothing is live. */
#define _GNU_SOURCE
#include "scenario.h"

#include <semaphore.h>
#include <sys/mman.h>

static sem_t ready;

__attribute__((noinline)) static void lose_deep_down(void)
{
    void *volatile frames[4096];
    frames[0] = malloc(77);
    opaque((void *)frames);
    /* Registers are live, and the allocator has left copies there. */
    free(opaque(strdup("other addresses")));
}

static void *lose(void *stays)
{
    lose_deep_down();
    sem_post(&ready);
    while (stays)
        pause();
    return NULL;
}

static void start(pthread_attr_t *attributes, void *stays)
{
    pthread_t thread;
    sem_init(&ready, 0, 0);
    REQUIRE(pthread_create(&thread, attributes, lose, stays) == 0);
    sem_wait(&ready);
    usleep(50000);
}

SCENARIO(first_thread)
{
    lose_deep_down();
}

SCENARIO(idle_thread)
{
    start(NULL, &ready);
}

SCENARIO(idle_thread_without_a_guard)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setguardsize(&attributes, 0);
    start(&attributes, &ready);
}

SCENARIO(idle_thread_on_a_heap_block)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, aligned_alloc(65536, 256 << 10), 256 << 10);
    start(&attributes, &ready);
}

SCENARIO(joined_thread)
{
    free(new_block(1));
    in_thread(lose, NULL);
}

SCENARIO(detached_thread)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setguardsize(&attributes, 0);
    start(&attributes, NULL);
}

static void *give_back(void *block)
{
    static _Thread_local void *volatile per_thread;
    per_thread = block;
    return per_thread;
}

SCENARIO(argument_result_and_storage_of_a_joined_thread)
{
    /* Taking the result would leave a copy in this frame, which the wipe may not reach. */
    REQUIRE(pthread_join(start_thread(give_back, malloc(77)), NULL) == 0);
    wipe_dead_frames();
}

static void *lose_and_exit(void *unused)
{
    lose_deep_down();
    exit(unused != NULL);
}

SCENARIO(thread_that_calls_exit)
{
    in_thread(lose_and_exit, NULL);
}

#ifdef __GLIBC__
SCENARIO(ended_thread_that_was_not_joined)
{
    start(NULL, NULL);
}
#endif
