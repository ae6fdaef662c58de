/* Blocks that are alive at exit, each with its only pointer in an unusual place. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <time.h>
#include <ucontext.h>

#define KEEP_AT(place) (keep_at((void **)(place)), wipe_dead_frames())

static _Thread_local void *thread_local_pointer;
static void *volatile global;
static sem_t ready;

__attribute__((noinline)) static void keep_at(void **place)
{
    *place = new_block(48);
}

static void *map(size_t size, int flags, int file)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, file, 0);
    REQUIRE(memory != MAP_FAILED);
    return memory;
}

static void start_and_await(void *(*run)(void *))
{
    sem_init(&ready, 0, 0);
    start_thread(run, NULL);
    sem_wait(&ready);
}

static void *stay(void)
{
    wipe_dead_frames();
    sem_post(&ready);
    pause();
    fail_requirement(__LINE__, "pause is not interrupted");
}

SCENARIO(thread_local_storage)
{
    KEEP_AT(&thread_local_pointer);
}

static void *keep_in_own_storage(void *unused)
{
    pthread_key_t key;
    KEEP_AT(&thread_local_pointer);
    pthread_key_create(&key, NULL);
    pthread_setspecific(key, new_block(48));
    return unused ? unused : stay();
}

SCENARIO(storage_of_another_thread)
{
    start_and_await(keep_in_own_storage);
}

SCENARIO(many_thread_keys)
{
    for (int i = 0; i < 100; i++) {
        pthread_key_t key;
        REQUIRE(pthread_key_create(&key, NULL) == 0);
        pthread_setspecific(key, new_block(48));
    }
}

static void *keep_on_stack(void *unused)
{
    void *local;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    KEEP_AT(&local);
    stay();
    return unused;
}

SCENARIO(stack_of_a_thread_that_blocks_signals)
{
    start_and_await(keep_on_stack);
}

static void *keep_in_register(void *unused)
{
    void *block = new_block(48);
    wipe_dead_frames();
    sem_post(&ready);
    while (block)
        block = opaque(block);
    return unused;
}

SCENARIO(register_of_a_running_thread)
{
    start_and_await(keep_in_register);
}

SCENARIO(frame_that_calls_exit)
{
    void *local;
    KEEP_AT(&local);
    exit(0);
}

SCENARIO(thread_on_a_stack_from_malloc)
{
    size_t size = 256 << 10;
    pthread_attr_t attributes;
    pthread_t thread;
    sem_init(&ready, 0, 0);
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, aligned_alloc(4096, size), size);
    REQUIRE(pthread_create(&thread, &attributes, keep_on_stack, NULL) == 0);
    sem_wait(&ready);
}

SCENARIO(anonymous_mappings)
{
    KEEP_AT(map(4096, MAP_PRIVATE | MAP_ANONYMOUS, -1));
    KEEP_AT(map(4096, MAP_SHARED | MAP_ANONYMOUS, -1));
}

SCENARIO(mapping_made_read_only)
{
    void *page = map(4096, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    KEEP_AT(page);
    mprotect(page, 4096, PROT_READ);
}

SCENARIO(sparse_mapping)
{
    size_t size = (size_t)256 << 20;
    char *memory = map(size, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
    KEEP_AT(memory + size / 2);
}

SCENARIO(vast_reservations)
{
    size_t size = (size_t)64 << 30;
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    char *open = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    global = mmap(NULL, size, PROT_NONE, flags, -1, 0);
    /* A system that does not overcommit refuses. */
    if (open != MAP_FAILED)
        KEEP_AT(open + size - 8);
}

static void keep_and_protect(void *page, int protection)
{
    KEEP_AT(page);
    REQUIRE(mprotect(page, (size_t)sysconf(_SC_PAGESIZE), protection) == 0);
}

SCENARIO(pages_that_are_closed_at_exit)
{
    static _Alignas(65536) char data[2][65536] = {{1}, {1}};
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    keep_and_protect(global = aligned_alloc(page, page), PROT_NONE);
    keep_and_protect(map(page, MAP_PRIVATE | MAP_ANONYMOUS, -1), PROT_NONE);
    keep_and_protect(map(page, MAP_SHARED | MAP_ANONYMOUS, -1), PROT_NONE);
    keep_and_protect(data[0], PROT_NONE);
    keep_and_protect(data[1], PROT_READ);
}

SCENARIO(shared_page_that_was_evicted)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    void *memory = map(page, MAP_SHARED | MAP_ANONYMOUS, -1);
    KEEP_AT(memory);
    REQUIRE(madvise(memory, page, MADV_DONTNEED) == 0);
}

SCENARIO(packed_pointer_across_two_pages)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *memory = map(2 * page, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    void *volatile block = new_block(48);
    memcpy(memory + page - 3, (void *)&block, sizeof block);
    block = NULL;
    wipe_dead_frames();
}

SCENARIO(mapping_longer_than_its_file)
{
    int file = scratch_file();
    REQUIRE(ftruncate(file, 100) == 0);
    KEEP_AT(map(1 << 18, MAP_SHARED, file));
}

SCENARIO(block_with_a_protected_page)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *stack = global = aligned_alloc(page, 4 * page);
    REQUIRE(mprotect(stack, page, PROT_NONE) == 0);
    KEEP_AT(stack + 2 * page);
}

SCENARIO(pointers_beside_the_start)
{
    static char *volatile inside, *volatile past_end, *volatile tagged, *volatile empty;
    inside = (char *)new_block(100) + 50;
    past_end = (char *)new_block(64) + 64;
    tagged = (char *)new_block(16) + 3;
    empty = malloc(0);
    REQUIRE(inside && past_end && tagged && empty);
    wipe_dead_frames();
}

SCENARIO(packed_structure)
{
    struct __attribute__((packed)) entry {
        char kind;
        void *payload;
    } *entry = global = malloc(sizeof *entry);
    entry->kind = 1;
    entry->payload = new_block(48);
    wipe_dead_frames();
}

SCENARIO(pointer_boxed_in_a_nan)
{
    static volatile uint64_t boxed;
    boxed = (uintptr_t)new_block(48) | UINT64_C(0xfffc) << 48;
    REQUIRE(boxed);
    wipe_dead_frames();
}

SCENARIO(pointers_with_other_tags)
{
    static volatile uint64_t boxed[3];
    uintptr_t address = (uintptr_t)new_block(48);
    /* Only where addresses are that short. */
    boxed[0] = address >> 47 == 0 ? address | ~UINT64_C(12) << 47 : address;
    boxed[1] = ((uintptr_t)new_block(48) + 24) | UINT64_C(0x5a) << 56;
    boxed[2] = (uintptr_t)new_block(48) << 16 | 0x1234;
    REQUIRE(boxed[0]);
    wipe_dead_frames();
}

SCENARIO(blocks_handed_to_libc)
{
    putenv(strdup("COLOUR=blue"));
    setvbuf(stdout, malloc(BUFSIZ), _IOFBF, BUFSIZ);
    puts("buffered");
    wipe_dead_frames();
}

SCENARIO(blocks_handed_to_the_kernel)
{
    int ends[2];
    REQUIRE(pipe(ends) == 0);
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = new_block(48)};
    REQUIRE(epoll_ctl(epoll_create1(0), EPOLL_CTL_ADD, ends[0], &event) == 0);
    REQUIRE(sigaltstack(&(stack_t){.ss_sp = malloc(1 << 16), .ss_size = 1 << 16}, NULL) == 0);
    wipe_dead_frames();
}

#ifdef __GLIBC__
static ucontext_t scheduler, coroutine;

static void keep_and_yield(void)
{
    void *local;
    churn(100);
    keep_at(&local);
    swapcontext(&coroutine, &scheduler);
    exit(0);
}

static void start_coroutine(void *stack, size_t size)
{
    getcontext(&coroutine);
    coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = size};
    makecontext(&coroutine, keep_and_yield, 0);
    swapcontext(&scheduler, &coroutine);
}

SCENARIO(suspended_coroutine_with_a_small_stack)
{
    start_coroutine(malloc(8192), 8192);
}

SCENARIO(exit_from_a_coroutine)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *stack = map(page + 32768, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    void *local;
    mprotect(stack, page, PROT_NONE);
    KEEP_AT(&local);
    start_coroutine(stack + page, 32768);
    swapcontext(&scheduler, &coroutine);
}

SCENARIO(exit_from_a_coroutine_inside_the_main_stack)
{
    static char *stack;
    char room[65536];
    stack = opaque(room);
    void **below = opaque(__builtin_alloca(4096));
    KEEP_AT(below);
    start_coroutine(stack, sizeof room);
    swapcontext(&scheduler, &coroutine);
}

SCENARIO(value_of_a_timer)
{
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1};
    /* Only a kernel that lists its timers can tell the runtime of them. */
    if (access("/proc/self/timers", R_OK) != 0)
        return;
    KEEP_AT(&event.sigev_value.sival_ptr);
    REQUIRE(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
}

SCENARIO(program_break)
{
    KEEP_AT(((uintptr_t)sbrk(4096) + 15) / 16 * 16);
}
#endif
