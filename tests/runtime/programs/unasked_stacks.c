/* Blocks whose stacks nobody asked for, allocated in all sorts of places. Most scenarios end by
 * freeing one twice, to have its stacks printed. */
#define _GNU_SOURCE 1
#include "../../scenario.h"

#include <link.h>
#include <memdebug/memdebug.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>

#define APART __attribute__((noinline))

static void *block;

APART static void *make(void)
{
    return opaque(malloc(24));
}

APART static void drop(void *old)
{
    free(old);
    opaque(NULL);
}

/* All callers of these two look the same from one frame up. */
APART static void make_block(void)
{
    block = make();
    opaque(NULL);
}

APART static void drop_block(void)
{
    drop(block);
    opaque(NULL);
}

APART static void churn(long count)
{
    for (long i = 0; i < count; i++) {
        make_block();
        drop_block();
    }
}

static void free_again(void)
{
    free(opaque(block)); /* freed again */
}

SCENARIO(after_churn)
{
    churn(parameter);
    make_block(); /* maker */
    drop_block(); /* dropper */
    free_again();
}

APART static void use_rare_lines(void)
{
    block = malloc(24);
    drop(opaque(block));
    opaque(NULL);
}

SCENARIO(rare_lines_after_churn)
{
    churn(100000);
    use_rare_lines(); /* rare caller */
    free_again();
}

APART static void lose_known(void)
{
    make_block();
    block = NULL;
}

APART static void lose_new(void)
{
    make_block();
    block = opaque(NULL);
}

SCENARIO(lose_after_churn)
{
    churn(parameter == 2 ? 0 : 50000);
    lose_known();
    if (parameter == 1)
        lose_new();
    churn(1);
}

SCENARIO(grow_from_two_callers)
{
    static void *kept[2];
    memdebug_checkpoint();
    kept[0] = make();
    kept[1] = make();
    memdebug_report_since_checkpoint(__FILE__, __LINE__);
    opaque((void *)kept);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
APART static void descend(int depth)
{
    char frame[20000];
    if (depth > 0)
        descend(depth - 1); /* descent */
    else
        make_block();
    opaque(frame);
}

static void *descend_in_thread(void *unused)
{
    descend(3);
    return unused;
}

SCENARIO(deep_in_a_thread)
{
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, descend_in_thread, NULL) == 0);
    REQUIRE(pthread_join(thread, NULL) == 0);
    drop_block();
    free_again();
}

SCENARIO(deep_in_the_first_thread)
{
    descend(100);
    drop_block();
    free_again();
}

static void on_signal(int number)
{
    (void)number;
    make_block(); /* in handler */
    drop_block();
}

SCENARIO(in_a_handler)
{
    static char room[1 << 16];
    REQUIRE(sigaltstack(&(stack_t){.ss_sp = room, .ss_size = sizeof room}, NULL) == 0);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = parameter ? SA_ONSTACK : 0};
    REQUIRE(sigaction(SIGUSR1, &action, NULL) == 0 && raise(SIGUSR1) == 0);
    free_again();
}

static void generated_code_calls_this(void)
{
    make_block(); /* under generated code */
    drop_block();
}

/* It calls its argument, with rubbish for a frame pointer. */
SCENARIO(under_generated_code)
{
#ifdef __x86_64__
    /* push rbp; mov rbp, rsi; call rdi; pop rbp; ret */
    static const uint8_t code[] = {0x55, 0x48, 0x89, 0xf5, 0xff, 0xd7, 0x5d, 0xc3};
#else
    /* stp x29, x30, [sp, -16]!; mov x29, x1; blr x0; ldp x29, x30, [sp], 16; ret */
    static const uint32_t code[] = {0xa9bf7bfd, 0xaa0103fd, 0xd63f0000, 0xa8c17bfd, 0xd65f03c0};
#endif
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(page != MAP_FAILED);
    memcpy(page, code, sizeof code);
    REQUIRE(mprotect(page, 4096, PROT_READ | PROT_EXEC) == 0);
    __builtin___clear_cache(page, page + sizeof code);
    ((void (*)(void (*)(void), uintptr_t))page)(generated_code_calls_this, 0x5550);
    free_again();
}

/* Calls a function on another stack, as hand-written coroutines do. Its table says that its own
 * caller's frame lies beyond the top. */
void call_on_stack(void (*function)(void), void *top);
#ifdef __x86_64__
__asm__(".text; call_on_stack: .cfi_startproc; push %rbx; .cfi_def_cfa_offset 16\n"
        "mov %rsp, %rbx; mov %rsi, %rsp; call *%rdi; mov %rbx, %rsp; pop %rbx; ret; .cfi_endproc");
#else
__asm__(".text; call_on_stack: .cfi_startproc; stp x19, x30, [sp, -16]!; .cfi_def_cfa_offset 16\n"
        ".cfi_offset 30, -8; mov x19, sp; mov sp, x1; blr x0; mov sp, x19\n"
        "ldp x19, x30, [sp], 16; ret; .cfi_endproc");
#endif

static void coroutine(void)
{
    make_block(); /* in coroutine */
    drop_block();
    opaque(NULL);
}

/* The page above the stack can be read at first, and then not. */
SCENARIO(on_a_mapped_stack)
{
    const size_t size = 1 << 16;
    char *pages = mmap(NULL, 2 * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(pages != MAP_FAILED);
    call_on_stack(coroutine, pages + size);
    REQUIRE(mprotect(pages + size, size, PROT_NONE) == 0);
    call_on_stack(coroutine, pages + size);
    free_again();
}

SCENARIO(correct_on_a_small_block)
{
    char *stack = malloc((size_t)parameter);
    REQUIRE(stack);
    drop(make());
    call_on_stack(coroutine, stack + parameter);
    free(stack);
}

/* Nothing shows where this stack ends. */
SCENARIO(correct_on_a_small_array)
{
    static struct {
        char below[4096];
        _Alignas(16) char stack[1536];
    } memory;
    drop(make());
    call_on_stack(coroutine, memory.stack + sizeof memory.stack);
    for (size_t i = 0; i < sizeof memory.below; i++)
        REQUIRE(((char *)opaque(memory.below))[i] == 0);
}

static sem_t listing;
static sem_t allocated;

static int wait_for_allocation(struct dl_phdr_info *info, size_t size, void *unused)
{
    (void)info;
    (void)size;
    (void)unused;
    REQUIRE(sem_post(&listing) == 0 && sem_wait(&allocated) == 0);
    return 1;
}

static void *list_modules(void *unused)
{
    dl_iterate_phdr(wait_for_allocation, NULL);
    return unused;
}

SCENARIO(correct_while_the_loader_is_locked)
{
    pthread_t thread;
    const size_t size = 1 << 16;
    char *stack = calloc(2, size);
    /* The walk will take this for a return address, which is in no module. */
    *(char **)(stack + size + 8) = stack;
    REQUIRE(sem_init(&listing, 0, 0) == 0 && sem_init(&allocated, 0, 0) == 0);
    REQUIRE(pthread_create(&thread, NULL, list_modules, NULL) == 0 && sem_wait(&listing) == 0);
    call_on_stack(coroutine, stack + size);
    REQUIRE(sem_post(&allocated) == 0 && pthread_join(thread, NULL) == 0);
    free(stack);
}
