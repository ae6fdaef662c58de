/* Allocation at the edges of the life of a process and of its threads. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <limits.h>
#include <semaphore.h>
#include <setjmp.h>
#include <stdint.h>

static void *from_preinit;
static void *from_constructor;
static sem_t started;

#ifdef __GLIBC__
static void before_libc_is_ready(void)
{
    from_preinit = opaque(malloc(24));
}

__attribute__((section(".preinit_array"),
               used)) static void (*const preinit)(void) = before_libc_is_ready;
#endif

__attribute__((constructor(101))) static void first_constructor(void)
{
    from_constructor = new_block(24);
    sem_init(&started, 0, 0);
}

/* No leak scan can see this pointer, so the block must be freed before the scan. */
static uintptr_t inverted;

__attribute__((destructor(101))) static void last_destructor(void)
{
    churn(20);
    if (inverted)
        free((void *)~inverted);
}

SCENARIO(allocation_before_main)
{
    free(from_preinit);
    free(opaque(realloc(from_constructor, 5000)));
}

SCENARIO(free_in_the_last_destructor)
{
    inverted = ~(uintptr_t)new_block(40);
    wipe_dead_frames();
}

static void churn_at_exit(void)
{
    churn(100);
}

SCENARIO(allocation_in_exit_handlers)
{
    /* More than fit in libc's static table. */
    for (int i = 0; i < 40; i++)
        atexit(churn_at_exit);
}

static pthread_key_t key;

/* Setting the key again brings this back, after the runtime's own handler has run. */
static void replace_at_thread_exit(void *value)
{
    int *rounds = value;
    int *next = *rounds + 1 < PTHREAD_DESTRUCTOR_ITERATIONS ? malloc(sizeof *next) : NULL;
    if (next)
        *next = *rounds + 1;
    free(rounds);
    pthread_setspecific(key, next);
}

static void *set_key(void *unused)
{
    pthread_setspecific(key, calloc(1, sizeof(int)));
    return unused;
}

SCENARIO(allocation_in_thread_exit_handlers)
{
    pthread_key_create(&key, replace_at_thread_exit);
    for (int i = 0; i < 50; i++)
        in_thread(set_key, NULL);
}

static void *exit_holding_a_block(void *unused)
{
    void *volatile held = new_block(50);
    exit(held == unused);
}

SCENARIO(exit_from_a_thread)
{
    void *volatile held = new_block(60);
    in_thread(exit_holding_a_block, NULL);
    free(held);
}

static void *outlive_main(void *main_thread)
{
    static void *volatile kept;
    pthread_join(*(pthread_t *)main_thread, NULL);
    kept = new_block(70);
    churn(100);
    return kept;
}

SCENARIO(main_thread_ends_first)
{
    static pthread_t main_thread;
    main_thread = pthread_self();
    start_thread(outlive_main, &main_thread);
    pthread_exit(NULL);
}

static void *churn_for_ever(void *unused)
{
    void *block = new_block(10);
    sem_post(&started);
    for (size_t i = 0; block; i++) {
        block = opaque(realloc(block, 1 + i * 97 % 3000));
        free(opaque(strdup("text")));
    }
    return unused;
}

SCENARIO(threads_still_allocating_at_exit)
{
    for (int i = 0; i < 3; i++) {
        pthread_detach(start_thread(churn_for_ever, NULL));
        sem_wait(&started);
    }
}

static void *spawn_for_ever(void *unused)
{
    while (!in_thread(set_key, NULL))
        sem_post(&started);
    return unused;
}

SCENARIO(threads_still_starting_at_exit)
{
    pthread_key_create(&key, free);
    start_thread(spawn_for_ever, NULL);
    sem_wait(&started);
}

static void *wait_to_be_cancelled(void *unused)
{
    void *block = new_block(80);
    pthread_cleanup_push(free, block);
    sem_post(&started);
    pause();
    pthread_cleanup_pop(1);
    return unused;
}

SCENARIO(cancelled_thread)
{
    pthread_t thread = start_thread(wait_to_be_cancelled, NULL);
    sem_wait(&started);
    pthread_cancel(thread);
    pthread_join(thread, NULL);
}

static void *churn_with_cancellation_pending(void *unused)
{
    pthread_cancel(pthread_self());
    churn(2000);
    free(new_block(1 << 20));
    return unused;
}

SCENARIO(malloc_is_no_cancellation_point)
{
    REQUIRE(in_thread(churn_with_cancellation_pending, NULL) != PTHREAD_CANCELED);
}

static void *churn_briefly(void *unused)
{
    churn(50);
    return unused;
}

SCENARIO(thread_with_the_smallest_stack)
{
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    REQUIRE(pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN) == 0);
    REQUIRE(pthread_create(&thread, &attributes, churn_briefly, NULL) == 0);
    pthread_join(thread, NULL);
}

static jmp_buf out_of_memory;

__attribute__((malloc)) static void *allocate_or_jump(size_t size)
{
    void *block = malloc(size);
    if (!block)
        longjmp(out_of_memory, 1);
    return block;
}

SCENARIO(longjmp_out_of_a_wrapper)
{
    static volatile size_t too_much = PTRDIFF_MAX;
    static int jumps;
    setjmp(out_of_memory);
    free(opaque(allocate_or_jump(10)));
    if (jumps++ < 100)
        opaque(allocate_or_jump(too_much));
}
