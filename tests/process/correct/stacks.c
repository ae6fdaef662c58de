/* Threads that hold blocks at exit, on stacks of every kind and in awkward states. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <errno.h>
#include <limits.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>

enum {
    STACK_BYTES = 256 << 10
};

static sem_t ready;
static atomic_int running;

__attribute__((constructor)) static void prepare(void)
{
    sem_init(&ready, 0, 0);
}

static _Noreturn void stay(void)
{
    wipe_dead_frames();
    sem_post(&ready);
    pause();
    fail_requirement(__LINE__, "pause is not interrupted");
}

static void *hold(void *block)
{
    void *volatile held = block ? block : new_block(48);
    REQUIRE(held);
    stay();
    return held;
}

static void start_on(void *stack, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setguardsize(&attributes, 0);
    if (stack)
        REQUIRE(pthread_attr_setstack(&attributes, stack, STACK_BYTES) == 0);
    REQUIRE(pthread_create(&thread, &attributes, run, argument) == 0);
    sem_wait(&ready);
}

static char *map(size_t size, int protection)
{
    void *memory = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(memory != MAP_FAILED);
    return memory;
}

SCENARIO(stacks_without_guards_above_a_reservation)
{
    for (int i = 0; i < 4; i++)
        start_on(NULL, hold, NULL);
    map(64 << 20, PROT_NONE);
}

SCENARIO(stacks_and_data_in_one_mapping)
{
    char *memory = map(4 * (size_t)STACK_BYTES, PROT_READ | PROT_WRITE);
    REQUIRE(mprotect(memory, STACK_BYTES / 2, PROT_NONE) == 0);
    *(void **)(memory + STACK_BYTES) = new_block(48);
    start_on(memory + (2 * (size_t)STACK_BYTES), hold, NULL);
    start_on(memory + (3 * (size_t)STACK_BYTES), hold, NULL);
    wipe_dead_frames();
}

SCENARIO(stack_at_the_end_of_a_heap_block)
{
    char *memory = aligned_alloc(65536, 2 * (size_t)STACK_BYTES);
    *(void **)memory = new_block(48);
    start_on(memory + STACK_BYTES, hold, NULL);
    wipe_dead_frames();
}

SCENARIO(stack_inside_the_first_threads)
{
    char *stack = __builtin_alloca_with_align(STACK_BYTES, 4096 * 8);
    void **below = opaque(__builtin_alloca(4096));
    *below = new_block(48);
    start_on(stack, hold, NULL);
    wipe_dead_frames();
    exit(0);
}

SCENARIO(thread_that_never_allocates)
{
    start_on(NULL, hold, new_block(48));
    wipe_dead_frames();
}

static void *return_a_block(void *unused)
{
    (void)unused;
    sem_post(&ready);
    return new_block(48);
}

SCENARIO(result_of_a_thread_not_yet_joined)
{
    start_on(NULL, return_a_block, NULL);
    usleep(20000);
}

SCENARIO(live_stack_beside_cached_ones)
{
    pthread_t threads[4];
    for (size_t i = 0; i < 4; i++)
        threads[i] = start_thread(return_a_block, NULL);
    for (size_t i = 0; i < 4; i++) {
        void *result;
        sem_wait(&ready);
        pthread_join(threads[i], &result);
        free(result);
    }
    start_thread(hold, NULL);
    sem_wait(&ready);
}

static void *hold_with_a_signal_stack(void *unused)
{
    REQUIRE(sigaltstack(&(stack_t){.ss_sp = malloc(STACK_BYTES), .ss_size = STACK_BYTES}, NULL) ==
            0);
    return hold(unused);
}

SCENARIO(signal_stack_that_only_the_kernel_knows)
{
    start_on(NULL, hold_with_a_signal_stack, NULL);
}

static void hold_in_handler(int number)
{
    (void)number;
    hold(NULL);
}

static void *enter_handler_on_own_array(void *unused)
{
    char stack[65536];
    struct sigaction action = {.sa_handler = hold_in_handler, .sa_flags = SA_ONSTACK};
    void **below = opaque(__builtin_alloca(4096));
    *below = new_block(48);
    wipe_dead_frames();
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    sigaction(SIGUSR1, &action, NULL);
    raise(SIGUSR1);
    return opaque(unused);
}

SCENARIO(signal_stack_inside_a_threads_stack)
{
    start_on(NULL, enter_handler_on_own_array, NULL);
}

static void *hold_with_cancellation_pending(void *unused)
{
    void *volatile held = new_block(48);
    sem_post(&ready);
    for (running = 1; held; running = 1) {
    }
    return unused;
}

SCENARIO(cancellation_pending)
{
    pthread_t thread = start_thread(hold_with_cancellation_pending, NULL);
    sem_wait(&ready);
    pthread_cancel(thread);
    for (int turns = 0; turns < 3; turns++) {
        for (running = 0; !running;)
            usleep(100);
    }
}

static void *wait_for_any_signal(void *unused)
{
    void *volatile held = new_block(48);
    sigset_t all;
    int number;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    sem_post(&ready);
    sigwait(&all, &number);
    REQUIRE(!held);
    return unused;
}

SCENARIO(thread_in_sigwait)
{
    start_on(NULL, wait_for_any_signal, NULL);
    usleep(20000);
}

static void *wait_for_events(void *unused)
{
    void *volatile held = new_block(48);
    struct epoll_event event;
    int events = epoll_create1(0);
    sem_post(&ready);
    epoll_wait(events, &event, 1, -1);
    REQUIRE(!held);
    return unused;
}

SCENARIO(thread_in_a_call_that_is_never_restarted)
{
    start_on(NULL, wait_for_events, NULL);
    usleep(20000);
}

/* The rest can be stopped only with ptrace. */

static void *block_even_libcs_signals(void *unused)
{
    uint64_t all = UINT64_MAX;
    syscall(SYS_rt_sigprocmask, SIG_BLOCK, &all, NULL, sizeof all);
    return hold(unused);
}

SCENARIO(ptrace_for_thread_that_blocks_every_signal)
{
    start_on(NULL, block_even_libcs_signals, NULL);
}

static void *fill_the_stack(void *unused)
{
    pthread_attr_t attributes;
    void *lowest;
    size_t size;
    void *volatile held = new_block(48);
    pthread_getattr_np(pthread_self(), &attributes);
    pthread_attr_getstack(&attributes, &lowest, &size);
    syscall(SYS_getpid); /* lazy binding needs much stack */
    opaque(__builtin_alloca((size_t)((char *)&attributes - (char *)lowest) - 512));
    running = 1;
    syscall(SYS_ppoll, NULL, 0, NULL, NULL);
    return held ? unused : NULL;
}

SCENARIO(ptrace_for_thread_with_a_full_stack)
{
    start_thread(fill_the_stack, NULL);
    while (!running)
        usleep(1000);
    usleep(20000);
}

#if defined(__GLIBC__) && !defined(NO_COROUTINES)
static void run_on(void *stack, size_t size, void (*run)(void))
{
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = size};
    makecontext(&context, run, 0);
    setcontext(&context);
}

static void spin(void)
{
    for (;;)
        running = 1;
}

/* A signal's frame would land on the table, and its blocks would seem lost. */
static void *spin_just_above_a_table(void *unused)
{
    struct {
        void *table[512];
        char stack[512];
    } *memory = malloc(sizeof *memory);
    for (size_t i = 0; i < 512; i++)
        memory->table[i] = new_block(8);
    run_on(memory->stack, sizeof memory->stack, spin);
    return unused;
}

SCENARIO(ptrace_for_thread_on_a_tiny_coroutine_stack)
{
    start_thread(spin_just_above_a_table, NULL);
    while (!running)
        usleep(1000);
}

static void *spin_on_own_array(void *unused)
{
    char stack[65536];
    void **below = opaque(__builtin_alloca(4096));
    *below = new_block(48);
    run_on(stack, sizeof stack, spin);
    return opaque(unused);
}

SCENARIO(ptrace_for_coroutine_inside_a_threads_stack)
{
    start_thread(spin_on_own_array, NULL);
    while (!running)
        usleep(1000);
}
#endif
