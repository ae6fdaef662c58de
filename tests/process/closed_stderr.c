/* Programs that get rid of their standard error before there is something to report. */
#include "scenario.h"

#include <fcntl.h>
#include <sys/wait.h>

static void free_twice(void)
{
    void *block = malloc(10);
    free(opaque(block));
    free(block); /* second free */
}

static void open_data_file(void)
{
    REQUIRE(open("data", O_WRONLY | O_CREAT | O_APPEND, 0600) >= 0);
}

SCENARIO(closed)
{
    fclose(stderr);
    free_twice();
}

SCENARIO(reused)
{
    close(STDERR_FILENO);
    open_data_file();
    free_twice();
}

static void close_streams(void)
{
    fclose(stdout);
    fclose(stderr);
}

SCENARIO(closed_at_exit)
{
    atexit(close_streams);
}

SCENARIO(reused_in_a_child)
{
    if (fork() == 0)
        reused();
    wait(NULL);
    exit(1);
}

SCENARIO(all_reused)
{
    close(STDERR_FILENO);
    open_data_file();
    for (int descriptor = 3; descriptor < 4096; descriptor++)
        dup2(STDERR_FILENO, descriptor);
    free_twice();
}

SCENARIO(never_open)
{
    open_data_file();
    free_twice();
}
