/* Programs that start other processes. A child that reports anything exits with 23. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <spawn.h>
#include <stdatomic.h>
#include <sys/wait.h>

static void await_success(pid_t child)
{
    int status;
    REQUIRE(waitpid(child, &status, 0) == child);
    REQUIRE(status == 0);
}

static void churn_in_child(void)
{
    pid_t child = fork();
    if (child == 0) {
        churn(50);
        exit(0);
    }
    await_success(child);
}

static atomic_bool stop;

/* In a child, the blocks that these threads hold have no pointer left. */
static void *hold_and_churn(void *unused)
{
    while (!stop) {
        void *held = new_block(100000);
        churn(20);
        free(held);
    }
    return unused;
}

SCENARIO(fork_while_threads_allocate)
{
    pthread_t threads[] = {start_thread(hold_and_churn, NULL), start_thread(hold_and_churn, NULL)};
    for (int i = 0; i < 10; i++)
        churn_in_child();
    stop = 1;
    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
}

static void *fork_here(void *unused)
{
    churn_in_child();
    return unused;
}

SCENARIO(fork_from_a_thread)
{
    in_thread(fork_here, NULL);
}

SCENARIO(child_drops_and_frees_its_parents_blocks)
{
    static void *volatile dropped, *volatile freed;
    dropped = new_block(10);
    freed = new_block(20);
    pid_t child = fork();
    free(freed);
    if (child == 0) {
        dropped = NULL;
        in_thread(fork_here, NULL);
        exit(0);
    }
    await_success(child);
    free(dropped);
}

#ifdef __GLIBC__
SCENARIO(fork_that_skips_the_handlers)
{
    static void *volatile dropped;
    dropped = new_block(10);
    pid_t child = _Fork();
    if (child == 0) {
        dropped = NULL;
        exit(0);
    }
    await_success(child);
    free(dropped);
}
#endif

static void churn_a_little(void)
{
    churn(10);
}

SCENARIO(fork_handlers_that_allocate)
{
    pthread_atfork(churn_a_little, churn_a_little, churn_a_little);
    in_thread(fork_here, NULL);
}

SCENARIO(vfork_then_exec)
{
    char *name = strdup("true");
    pid_t child = vfork(); /* NOLINT(bugprone-unsafe-functions) */
    if (child == 0) {
        execlp(name, name, NULL);
        _exit(1);
    }
    await_success(child);
    churn(100);
    free(name);
}

SCENARIO(spawn_system_and_popen)
{
    pid_t child;
    char line[16];
    REQUIRE(posix_spawnp(&child, "true", NULL, NULL, (char *[]){"true", NULL}, environ) == 0);
    await_success(child);
    REQUIRE(system("exit 0") == 0);
    FILE *output = popen("echo hello", "r");
    REQUIRE(output && fgets(line, sizeof line, output) && pclose(output) == 0);
}

SCENARIO(children_inherit_no_descriptor)
{
    churn(5000);
    REQUIRE(system("test $(ls /proc/self/fd | wc -l) = 4") == 0);
}
