/* Under validation: damage that no check of an access sees, and work that needs no reading of the
 * heap. The parameter is the seed. */
#include "../scenario.h"
#include "others.h"

#include <fcntl.h>
#include <memdebug/memdebug.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>

enum {
    BLOCKS = 2000,
    SIZE = 40
};

static char *blocks[BLOCKS];
static char harmless;
static int own_memory;
static jmp_buf place;

/* Long enough for validation to trust the heap, if it is going to. */
static void *churn(void *unused)
{
    for (size_t i = 200 + random_below(50); i > 0; i--)
        free(opaque(malloc(1 + random_below(300)))); /* churn */
    return unused;
}

/* Makes a call while a guard is wrong, through a way of writing that validation cannot know of. */
static void require_heap_unread(void)
{
    off_t guard = (off_t)(uintptr_t)(blocks[0] + SIZE);
    REQUIRE(pwrite(own_memory, "x", 1, guard) == 1);
    free(opaque(malloc(1)));
    REQUIRE(pwrite(own_memory, "\xfd", 1, guard) == 1);
}

static void start(void)
{
    own_memory = open("/proc/self/mem", O_RDWR);
    for (size_t i = 0; i < BLOCKS; i++)
        blocks[i] = calloc(1, SIZE);
}

static void directly(char *target)
{
    spoil_prebuilt(target);
}

static void through_pointer(char *target)
{
    void (*volatile function)(char *) = spoil_prebuilt;
    function(target);
}

static void *allocate_once(void *unused)
{
    free(opaque(malloc(1))); /* in callback */
    return unused;
}

static void before_callback(char *target)
{
    spoil_around(target, allocate_once, &harmless);
}

static void after_callback(char *target)
{
    spoil_around(&harmless, churn, target);
}

static void before_jump(char *target)
{
    if (!setjmp(place))
        spoil_and_jump(target, place);
}

static void *churn_and_jump(void *unused)
{
    churn(unused);
    longjmp(place, 1);
}

static void after_jump_into_library(char *target)
{
    catch_and_spoil(place, churn_and_jump, target);
}

static int wake[2], done[2];

static void in_its_thread(char *target)
{
    char byte;
    REQUIRE(pipe(wake) == 0 && pipe(done) == 0);
    start_spoiling_thread(target, wake[0], done[1]);
    churn(NULL);
    REQUIRE(write(wake[1], "", 1) == 1 && read(done[0], &byte, 1) == 1);
    allocate_once(NULL);
    REQUIRE(write(wake[1], "", 1) == 1);
    join_spoiling_thread();
}

static void in_its_handler(char *target)
{
    static const struct itimerval soon = {.it_value.tv_usec = 100};
    static volatile int has_run;
    has_run = 0;
    spoil_on_alarm(target, &has_run);
    churn(NULL);
    setitimer(ITIMER_REAL, &soon, NULL);
    while (!has_run)
        usleep(100);
}

static void by_assembly(char *target) /* NOLINT(readability-non-const-parameter) */
{
#ifdef __x86_64__
    __asm__ volatile("movb $1, (%0)" : : "r"(target));
#else
    __asm__ volatile("strb wzr, [%0]" : : "r"(target));
#endif
}

static void by_assembly_output(char *target)
{
    __asm__ volatile("" : "=r"(*target) : "0"((char)1));
}

static void copy_list(char *target, ...)
{
    va_list list;
    va_start(list, target);
    va_copy(*(va_list *)(target + 8 - sizeof list), list);
    va_end(list);
}

static void by_builtin(char *target)
{
    copy_list(target);
}

static void by_system_call(char *target)
{
    int ends[2];
    REQUIRE(pipe(ends) == 0 && write(ends[1], "\1", 1) == 1);
    REQUIRE(syscall(SYS_read, ends[0], target, 1) == 1);
}

static void by_stream_buffer(char *target)
{
    FILE *stream = fopen("/dev/null", "w");
    REQUIRE(stream && setvbuf(stream, target - SIZE, _IOFBF, 256) == 0);
    fputc('x', stream);
    churn(NULL);
    for (int i = 0; i < SIZE + 1; i++)
        fputc('x', stream);
    allocate_once(NULL);
    fclose(stream);
}

static void by_memory_stream(char *target)
{
    FILE *stream = fmemopen(target - SIZE, SIZE + 2, "r+");
    REQUIRE(stream && setvbuf(stream, NULL, _IONBF, 0) == 0);
    churn(NULL);
    for (int i = 0; i < SIZE + 1; i++)
        fputc('x', stream);
    allocate_once(NULL);
    fclose(stream);
}

__attribute__((no_sanitize_address)) static void by_exempt_function(char *target)
{
    *target = 1;
}

static void with_a_literal(char *target)
{
    spoil_prebuilt(*(char *[]){target});
}

__attribute__((no_sanitize_address)) static void by_exempt_function_at(char **target)
{
    **target = 1;
}

static void by_cleanup(char *target)
{
    char *spoilt __attribute__((cleanup(by_exempt_function_at), unused)) = target;
}

static void by_interposed_function(char *target)
{
    spoil_interposed(target);
}

static void without_access_checks(char *target)
{
    REQUIRE(memdebug_set_options("accesses=off") == 0);
    churn(NULL);
    *target = 1;
    allocate_once(NULL);
    REQUIRE(memdebug_set_options("accesses=auto") == 0);
}

#define MEANS(name) {#name, name}

static const struct {
    const char *name;
    void (*damage)(char *target);
} means[] = {
    MEANS(directly),
    MEANS(through_pointer),
    MEANS(before_callback),
    MEANS(after_callback),
    MEANS(before_jump),
    MEANS(after_jump_into_library),
    MEANS(in_its_handler),
    MEANS(by_assembly),
    MEANS(by_assembly_output),
    MEANS(by_builtin),
    MEANS(by_system_call),
    MEANS(by_stream_buffer),
    MEANS(by_memory_stream),
    MEANS(by_exempt_function),
    MEANS(with_a_literal),
    MEANS(by_cleanup),
    MEANS(by_interposed_function),
    MEANS(spoil_at_calls_level),
    MEANS(spoil_from_last_release),
    MEANS(spoil_excluded),
    MEANS(spoil_in_cxx),
    MEANS(without_access_checks),
    MEANS(in_its_thread),
};

static void plant(size_t which, bool trusts)
{
    char *victim = calloc(1, SIZE);
    fprintf(stderr, "planted %s\n", means[which].name);
    churn(NULL);
    if (trusts)
        require_heap_unread();
    free(opaque(malloc(1))); /* before */
    means[which].damage(victim + SIZE);
    free(opaque(malloc(1))); /* after */
    free(victim);
}

SCENARIO(planted)
{
    size_t count = sizeof means / sizeof *means;
    start();
    /* The last starts a thread, after which a report cannot name the very last call. */
    for (size_t i = 0, first = random_below(count); i < count; i++)
        plant(i + 1 < count ? (first + i) % (count - 1) : i, getenv("TRUSTS"));
}

static void on_signal(int number)
{
    harmless = (char)number;
}

static void *work_in_thread(void *unused)
{
    for (int i = 0; i < 20; i++)
        churn(NULL);
    require_heap_unread();
    return unused;
}

static void jump_back(void)
{
    longjmp(place, 1);
}

static void do_harmless_things(void)
{
    static void (*volatile const writers[])(char *) = {write_in_other_file, write_in_own_library};
    static void *(*volatile const allocate)(size_t) = malloc;
    static jmp_buf *volatile const where = &place;
    static atomic_int counter;
    struct timespec now;
    write_in_other_file(blocks[1]);
    write_in_own_library(blocks[2]);
    write_in_other_file(*(char *[]){blocks[3]});
    writers[0](blocks[4]);
    writers[1](blocks[5]);
    free(allocate(10));
    snprintf(blocks[6], SIZE, "%f", strtod("1.5", NULL));
    printf("%s\n", blocks[6]);
    fprintf(stdout, "%d\n", atomic_fetch_add(&counter, 1));
    clock_gettime(CLOCK_MONOTONIC, &now);
    __asm__ volatile("" : : : "memory");
    if (!setjmp(*where))
        jump_back();
}

SCENARIO(spared)
{
    pthread_t thread;
    start();
    signal(SIGUSR1, on_signal);
    do_harmless_things();
    churn(NULL);
    do_harmless_things();
    require_heap_unread();
    REQUIRE(pthread_create(&thread, NULL, work_in_thread, NULL) == 0);
    REQUIRE(pthread_join(thread, NULL) == 0);
}

static int down(int count);
static int (*volatile const step_down)(int) = down;

static int down(int count)
{
    return count == 0 ? 0
                      : step_down(/* a line break here must not move the lines below */
                                  count - 1);
}

SCENARIO(tail_calls)
{
    REQUIRE(down(10000000) == 0);
    free((char *)opaque(malloc(2)) + 1); /* after tail call */
}

SCENARIO(always_crossing)
{
    start();
    while (lseek(STDERR_FILENO, 0, SEEK_CUR) == 0) {
        spoil_prebuilt(&harmless); /* crossing */
        free(opaque(malloc(1)));
    }
}
