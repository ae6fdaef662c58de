/* Goes wrong at the same lines in every run, but not in the same way. The file "ran" tells a rerun
 * from the first run, and the argument chooses the bug. */
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *obtain(size_t size)
{
    static char *latest; /* so that this is no wrapper, and its callers share a line */
    latest = malloc(size);
    char *block = latest;
    latest = NULL;
    return block;
}

static void lose_first(size_t size)
{
    char *volatile block = obtain(size);
    block[0] = 0;
}

static void lose_second(size_t size)
{
    char *volatile block = obtain(size);
    block[0] = 1;
}

static void overrun(size_t size, bool again)
{
    char *volatile block = obtain(size);
    if (again)
        block[10] = 1;
    block[size] = 0;
    free(block);
}

static void free_twice(bool again)
{
    char *volatile block = obtain(8);
    free(block); /* freed */
    if (again)   /* NOLINT(bugprone-branch-clone): the line is the difference */
        free(block);
    else
        free(block); /* freed again */
}

static void overrun_after_reading(void)
{
    char *volatile block = obtain(16);
    volatile char stray = block[16]; /* NOLINT(clang-analyzer-core.uninitialized.Assign) */
    block[16] = (char)(stray + 1);
    free(block);
}

int main(int argc, char **argv)
{
    const char *bug = argc > 1 ? argv[1] : "";
    bool again = open("ran", O_WRONLY | O_CREAT | O_EXCL, 0600) < 0;
    if (strcmp(bug, "size") == 0) {
        (again ? lose_second : lose_first)(again ? 25 : 8000);
    } else if (strcmp(bug, "order") == 0) {
        if (again)
            free(obtain(1));
        (again ? lose_second : lose_first)(64);
    } else if (strcmp(bug, "caller") == 0) {
        (again ? lose_second : lose_first)(64);
    } else if (strcmp(bug, "both") == 0) {
        lose_first(8000);
        lose_second(25);
    } else if (strcmp(bug, "overrun") == 0) {
        overrun(again ? 4 : 10, again);
    } else if (strcmp(bug, "read") == 0) {
        overrun_after_reading();
    } else {
        free_twice(again && strcmp(bug, "free") == 0);
    }
    return 0;
}
