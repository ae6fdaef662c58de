/* Programs with signal handlers, limits and descriptor habits of their own. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>

static char *protected_page;
static size_t page_size;
static volatile sig_atomic_t signals_seen;

static void unprotect(int number)
{
    signals_seen += number == SIGSEGV;
    /* NOLINTNEXTLINE(bugprone-signal-handler): it is a plain system call on Linux. */
    mprotect(protected_page, page_size, PROT_READ | PROT_WRITE);
}

SCENARIO(write_barrier_on_a_heap_block)
{
    page_size = (size_t)sysconf(_SC_PAGESIZE);
    protected_page = aligned_alloc(page_size, page_size);
    signal(SIGSEGV, unprotect);
    for (int i = 0; i < 3; i++) {
        mprotect(protected_page, page_size, PROT_NONE);
        churn(10);
        *(volatile char *)protected_page = 1;
    }
    REQUIRE(signals_seen == 3);
    free(protected_page);
}

static sigjmp_buf recovery;

static void recover(int number)
{
    siglongjmp(recovery, number);
}

SCENARIO(recovery_from_a_fault_in_a_library_call)
{
    char *block = new_block(100);
    char *unreadable = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    signal(SIGSEGV, recover);
    if (sigsetjmp(recovery, 1) == 0) {
        strcpy(block, unreadable);
        fail_requirement(__LINE__, "strcpy faults");
    }
    churn(100);
    free(block);
}

static char *message;

/* These are safe in a handler, and so must their checked forms be. */
static void use_string_functions(int number)
{
    char copy[64];
    int saved_errno = errno;
    memcpy(copy, message, strlen(message) + 1);
    strcpy(message, copy);
    signals_seen += write(-number, message, strlen(message)) < 0;
    errno = saved_errno;
}

static void every_200_microseconds(void (*handler)(int))
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = handler}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
}

SCENARIO(handler_interrupts_the_allocator_and_the_exit_check)
{
    message = strdup("interrupted");
    every_200_microseconds(use_string_functions);
    while (signals_seen < 100)
        churn(10);
}

static void exit_at_once(int number)
{
    exit(number != SIGTERM);
}

SCENARIO(exit_from_a_handler_on_its_own_stack)
{
    void *volatile held = new_block(30);
    size_t size = 32768;
    sigaltstack(&(stack_t){.ss_sp = malloc(size), .ss_size = size}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = exit_at_once, .sa_flags = SA_ONSTACK},
              NULL);
    raise(SIGTERM);
    free(held);
}

static void *wait_for_any_signal(void *all)
{
    int number;
    sigwait(all, &number);
    fail_requirement(__LINE__, "no signal arrives");
}

SCENARIO(thread_waiting_for_every_signal)
{
    static sigset_t all;
    static void *volatile kept;
    kept = new_block(10);
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    start_thread(wait_for_any_signal, &all);
    REQUIRE(kept);
}

SCENARIO(lowest_descriptors_are_free)
{
    churn(5000);
    for (int expected = 3; expected < 20; expected++)
        REQUIRE(open("/dev/null", O_RDONLY) == expected);
}

SCENARIO(every_descriptor_is_closed_and_reused)
{
    void *blocks[3000];
    for (size_t i = 0; i < 3000; i++)
        blocks[i] = new_block(200);
    int file = scratch_file();
    for (int descriptor = file + 1; descriptor < 1024; descriptor++)
        dup2(file, descriptor);
    for (size_t i = 0; i < 3000; i++)
        free(blocks[i]);
    for (int descriptor = file; descriptor < 1024; descriptor++)
        REQUIRE(lseek(descriptor, 0, SEEK_END) == 0);
    for (int descriptor = file + 1; descriptor < 1024; descriptor++)
        close(descriptor);
}

SCENARIO(no_descriptor_is_left_at_exit)
{
    static void *volatile kept;
    kept = new_block(10);
    REQUIRE(setrlimit(RLIMIT_NOFILE, &(struct rlimit){32, 32}) == 0);
    while (open("/dev/null", O_RDONLY) >= 0)
        REQUIRE(kept);
}
