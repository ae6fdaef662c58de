/* A correct program. It leaves guards behind in every way, then uses their bytes; and it declares
 * arrays in the ways that guards could break. */
/* NOLINTBEGIN(clang-analyzer-*,bugprone-*,misc-no-recursion,readability-*,cert-*) */
#include <alloca.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

static unsigned total;
static sigjmp_buf landing;
static ucontext_t home, coroutine;

__attribute__((noinline)) static void touch(char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i += 64)
        memmove(bytes + i, bytes + i, size - i < 200 ? size - i : 200);
    for (size_t i = 0; i < size; i++)
        bytes[i] = 1;
    total += size;
}

__attribute__((noinline)) static void reuse_stack(void)
{
    struct {
        char bytes[6000];
    } unguarded;
    touch(unguarded.bytes, sizeof unguarded);
}

__attribute__((noinline)) static void abandon(void (*leave)(void), size_t length)
{
    char fixed[24];
    char varying[length];
    touch(fixed, sizeof fixed);
    touch(varying, length);
    if (leave)
        leave();
    total += fixed[0];
}

static void jump(void)
{
    siglongjmp(landing, 1);
}

static void end_thread(void)
{
    pthread_exit(NULL);
}

static void yield(void)
{
    swapcontext(&coroutine, &home);
}

static void (*way_out)(void);

static void use_stack(void)
{
    if (way_out)
        abandon(way_out, 40);
    else
        reuse_stack();
}

static void *in_thread(void *unused)
{
    use_stack();
    return unused;
}

static void on_signal(int number)
{
    total += number;
    use_stack();
}

static void leave_guards_behind(void)
{
    enum {
        STACK = 1 << 17
    };
    static char static_stack[STACK];
    char *stacks[] = {malloc(STACK), static_stack};
    pthread_t thread;
    for (volatile size_t length = 1; length < 3000; length *= 3) {
        if (!sigsetjmp(landing, 1))
            abandon(jump, length);
        abandon(NULL, length * 3);
        if (!sigsetjmp(landing, 1))
            abandon(jump, length);
        reuse_stack();
    }
    if (!sigsetjmp(landing, 1))
        abandon(jump, 100);
    abandon(NULL, 1 << 20);
    for (volatile int round = 0; round < 4; round++) {
        way_out = round % 2 ? NULL : end_thread;
        pthread_create(&thread, NULL, in_thread, NULL);
        pthread_join(thread, NULL);

        way_out = round % 2 ? NULL : yield;
        getcontext(&coroutine);
        coroutine.uc_stack = (stack_t){.ss_sp = stacks[round / 2], .ss_size = STACK};
        coroutine.uc_link = &home;
        makecontext(&coroutine, use_stack, 0);
        swapcontext(&home, &coroutine);
    }
    sigaltstack(&(stack_t){.ss_sp = stacks[0], .ss_size = STACK}, NULL);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, NULL);
    for (volatile int round = 0; round < 3; round++) {
        way_out = round % 2 ? NULL : jump;
        if (!sigsetjmp(landing, 1))
            raise(SIGUSR1);
    }
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    touch(stacks[0] + STACK - 16384, 16384);
    free(stacks[0]);
}

static void jump_into_scopes(int which)
{
    if (which == 1)
        goto inside;
    {
        char skipped[8];
    inside:
        touch(skipped, sizeof skipped);
    }
    switch (which) {
        char shared[3];
    case 0:;
        char early[5];
        touch(early, sizeof early);
        break;
    default:
        touch(shared, sizeof shared);
    }
again:;
    char repeated[4] = "abc";
    touch(repeated, 3);
    if (which++ < 3)
        goto again;
}

static int count_down(int times)
{
    if (times == 0) {
        char last[2];
        touch(last, sizeof last);
        return 0;
    }
    return count_down(times - 1);
}

static int plain_one(void)
{
    return 1;
}

static void format(const char *text, ...)
{
    char line[16];
    va_list arguments;
    va_start(arguments, text);
    total += vsnprintf(line, sizeof line, text, arguments);
    va_end(arguments);
}

inline int only_inline(void)
{
    char own[2] = "a";
    return *(own + 1);
}
extern int only_inline(void);

__attribute__((section("entries"), used)) static const int first_entries[2] = {1, 2};
__attribute__((section("entries"), used)) static const int more_entries[1] = {3};
extern const int __start_entries[], __stop_entries[];

extern int declared_first[2];
int twice[2];
int twice[2];
static int set_later[3];
static int set_later[3] = {1, 2, 3};
static _Thread_local char per_thread[4];
static int (*const callers[])(void) = {plain_one};
static const char *const no_strings[2] = {0};
static const struct {
    char name[3];
} inline_strings[] = {{"ab"}, {"cd"}};
static enum colour {
    RED,
    GREEN
} colours[] = {RED, GREEN}, more_colours[2];
__extension__ static const char narrow[][3] = {"ab", "cd"};
int declared_first[2] = {1, 2};

static void declare(int one)
{
    volatile char shaky[3] = {0};
    char outer[3] = "ab";
    __typeof__(outer) alike;
    {
        char outer[sizeof alike + 1] = "abc";
        total += sizeof outer + strlen(outer);
    }
    for (char counter[2] = {0}; counter[0] < 2; counter[0]++)
        total += strlen(counter);
    for (int i = 0; i < 3; i++)
        touch(alloca(i), i);
    touch(per_thread, sizeof per_thread);
    total += *(shaky + 2);
    total += strlen(outer) + sizeof alike + __extension__({
                 char inner[3] = "x";
                 strlen(inner);
             });
    for (const int *entry = __start_entries; entry < __stop_entries; entry++)
        total += *entry;
    total += *(twice + one) + *(set_later + one) + !*(no_strings + one) + *(colours + one) +
             strlen((inline_strings + one)->name) + *(more_colours + one) + strlen(narrow[one]) +
             *(declared_first + one) + __alignof__(outer) + only_inline();
}

static void declare_without_alloca(int one)
{
    struct pair {
        int a, b;
    } pairs[2] = {{1, 2}, [1].b = 4}, *last = pairs + one, others[1];
    int (*functions[2])(void) = {plain_one, *callers};
    void *self[2] = {self, &self};
    int *literals[1] = {(int[]){5}};
    const char text[3] = "ab", *const names[] = {text, "c"};
    __typeof__(text) alike = "cd";
    static const size_t size = sizeof text;
    touch((char *)others, sizeof others);
    switch (one) {
    case sizeof text:
        break;
    default:
        total += last->b + (*(functions + one))() + (self[0] == self[1]) + **(literals + 0);
    }
    total += strlen(*(names + one)) + strlen(alike) + size + _Generic(&text, const char (*)[3]: 1);
}

int main(int count, char **arguments)
{
    leave_guards_behind();
    for (int which = 0; which < 3; which++)
        jump_into_scopes(which);
#ifdef __OPTIMIZE__
    count_down(count * 5000000);
#else
    count_down(count);
#endif
    format("%s", arguments[1]);
    declare(count - 1);
    declare_without_alloca(count - 1);
    printf("%u\n", total);
    return 0;
}
/* NOLINTEND(clang-analyzer-*,bugprone-*,misc-no-recursion,readability-*,cert-*) */
