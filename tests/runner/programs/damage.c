/* One bug, chosen by the first byte of standard input. With an argument, a child has it. */
#include <memdebug/pool.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void overrun(void)
{
    char *volatile block = malloc(10); /* allocated */
    block[10] = 0;                     /* overrun */
    free(block);                       /* found */
}

static void underrun(void)
{
    char *volatile block = malloc(10);
    block[-1] = 0; /* underrun */
    free(block);
}

static void overrun_chunk(void)
{
    static char arena[64];
    memdebug_pool_create(arena, 8, 0);
    memdebug_pool_alloc(arena, arena + 8, 10);
    arena[18] = 0; /* chunk overrun */
    memdebug_pool_free(arena, arena + 8);
    memdebug_pool_destroy(arena);
}

static void overrun_twice(void)
{
    for (int i = 0; i < 2; i++) {
        char *volatile block = malloc(10);
        if (i == 0)
            snprintf(block, 11, "%10d", i); /* caught at once */
        else
            block[10] = 0; /* caught late */
        free(block);
    }
}

static void *free_twice(void *unused)
{
    for (int i = 0; i < 25; i++) {
        char *volatile block = malloc(10);
        free(block);
        free(block);
    }
    return unused;
}

/* Two processes of two threads each write 100 findings in all, and then one crashes. */
static void misbehave_at_once(void)
{
    pid_t child = fork();
    pthread_t thread;
    pthread_create(&thread, NULL, free_twice, NULL);
    free_twice(NULL);
    pthread_join(thread, NULL);
    if (child == 0)
        raise(SIGSEGV);
    wait(NULL);
}

static void write_after_free(void)
{
    char *volatile block = malloc(10);
    free(block);
    block[2] = 0; /* stale write */
}

static void leak(void)
{
    for (int i = 0; i < 3; i++)
        if (!malloc(40)) /* leaked */
            return;
}

static void misbehave(int bug)
{
    if (bug == 'o' || (bug == '1' && unlink("once") == 0))
        overrun();
    else if (bug == 'u')
        underrun();
    else if (bug == 'p')
        overrun_chunk();
    else if (bug == '2')
        overrun_twice();
    else if (bug == 't')
        misbehave_at_once();
    else if (bug == 'w')
        write_after_free();
    else if (bug == 'l')
        leak(); /* calls leak */
    else if (bug == 'a')
        abort();
    else if (bug == 's')
        raise(SIGSEGV);
    free(malloc(100)); /* correct */
}

int main(int argc, char **argv)
{
    (void)argv;
    int bug = getchar();
    if (argc > 1 && fork() > 0) {
        wait(NULL);
        return 0;
    }
    puts("ran");
    misbehave(bug);
    return 0;
}
