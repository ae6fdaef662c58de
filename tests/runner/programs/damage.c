/* One bug, chosen by the first byte of standard input. With an argument, a child has it. */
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
